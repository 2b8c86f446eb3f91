/* A model set up for checking, and inputs to try it on. */
#pragma once

#include "check/models/padded_batch.h"
#include "check/support/check_context.h"
#include "loop/search/domain.h"
#include "runtime/model.h"

typedef struct {
    CheckContext *context;
    Study *study;
    Model *model;
    Domain *domain;
    boed_stream stream;
    size_t worked; /* Runs so far that did not fail. */
} ModelFixture;

enum {
    FIXTURE_WORKERS = 4, /* The most that a check uses. */
    FIXTURE_SIZES = 9    /* Rounds before model_fixture_batch_size starts again. */
};

ModelFixture *model_fixture_new(CheckContext *context, GError **error);
void model_fixture_free(ModelFixture *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(ModelFixture, model_fixture_free)

/* `count` prior draws at a random allowed design. The same `number` gives the same inputs. */
Batch *model_fixture_draw(const ModelFixture *self, size_t number, size_t count,
                          bool differentiate);
/* Names one run of a batch as the check's input. */
void model_fixture_point_at(const ModelFixture *self, const Batch *batch, size_t row);
/* Names the whole batch instead, just before it is made. */
void model_fixture_announce(const ModelFixture *self, const Batch *batch);
/* The seconds that the model's option `timeout` allows for so many runs; 0 without one. */
double model_fixture_allowance(const ModelFixture *self, size_t runs);

/* Makes the runs where boed would: in a worker process for a model with global state. */
bool model_fixture_run(ModelFixture *self, Batch *batch, GError **error);
/* Always in this process, where the batch's margins show what happens. */
bool model_fixture_run_here(ModelFixture *self, Batch *batch, GError **error);
/* Always in `process`, which is started if need be. */
bool model_fixture_run_apart(ModelFixture *self, Child *process, Batch *batch, GError **error);
/* As model_fixture_run, on the given worker and unannounced. Any thread. */
bool model_fixture_run_on(ModelFixture *self, size_t worker, Batch *batch, GError **error);

/* rounds_next for a check that learns nothing from a failed run: it goes on until one has worked.
 */
bool model_fixture_next(const ModelFixture *self, Rounds *rounds);
/* The size of such a check's batch in this round: small at first, in case runs are slow. */
size_t model_fixture_batch_size(const Rounds *rounds);
