/* A model set up for checking, and inputs to try it on. */
#pragma once

#include "check/batch.h"
#include "check/exam.h"
#include "loop/search/domain.h"
#include "runtime/model.h"

typedef struct {
    Exam *exam;
    Study *study;
    Model *model;
    Domain *domain;
    boed_stream stream;
    size_t worked; /* Runs so far that did not fail. */
} Rig;

enum {
    RIG_WORKERS = 4, /* The most that a check uses. */
    RIG_SIZES = 9    /* Rounds before rig_batch_size starts again. */
};

Rig *rig_new(Exam *exam, GError **error);
void rig_free(Rig *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Rig, rig_free)

/* `count` prior draws at a random allowed design. The same `number` gives the same inputs. */
Batch *rig_draw(const Rig *self, size_t number, size_t count, bool differentiate);
/* Names one run of a batch as the exam's input. */
void rig_point_at(const Rig *self, const Batch *batch, size_t row);

/* Makes the runs where boed would: in a worker process for a model with global state. */
bool rig_run(Rig *self, Batch *batch, GError **error);
/* Always in this process, where the batch's fences see what happens. */
bool rig_run_here(Rig *self, Batch *batch, GError **error);
/* Always in `process`, which is started if need be. */
bool rig_run_apart(Rig *self, Child *process, Batch *batch, GError **error);
/* As rig_run, on the given worker and unannounced. Any thread. */
bool rig_run_on(Rig *self, size_t worker, Batch *batch, GError **error);

/* The pace of a check that learns nothing from a failed run: it goes on until one has worked. */
bool rig_next(const Rig *self, Pace *pace);
/* The size of such a check's batch in this round: small at first, in case runs are slow. */
size_t rig_batch_size(const Pace *pace);
