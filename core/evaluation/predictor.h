/* The upper layer of a model run's road: from latents, a design and a purpose, to predictions with
 * their noise. Every model run is asked for here, and counted here. */
#pragma once

#include "evaluation/keeping.h"
#include "evaluation/tally.h"
#include "runtime/runtime.h"
#include "store/cache.h"

typedef enum {
    PURPOSE_POSTERIOR, /* To compare particles with the data. */
    PURPOSE_SCORE,     /* To learn what a design would teach. */
    PURPOSE_TRUTH,     /* To make up a rehearsal's measurement. */
    PURPOSE_PREDICT,   /* To show a prediction, or to derive a quantity from it. */
    PURPOSE_COUNT
} Purpose;

/* Predictions that share a design. */
typedef struct {
    const double *design;
    size_t step, count;
    /* Both are count x parameters. PURPOSE_TRUTH gives the second alone. The others give the first,
     * and the second only to spare the prior's map, if they have it already. */
    const double *latents, *parameters;
    /* count x measured outputs, to fill. If it is NULL, the noise fails no run. */
    boed_prediction *predictions;
    /* count x the signature's outputs, to fill with the model's own values; or NULL. They are all
     * NaN where the model failed, and stand even where the noise is impossible. */
    double *outputs;
    /* count x measured outputs x parameters, of centers by latents, to fill; or NULL. */
    double *derivatives;
    Tally *tally; /* Where the runs are counted, besides the total. */
} PredictionRequest;

typedef struct Predictor Predictor;

/* Borrows the runtime. In a copy of boed that only makes runs for another, it returns once that one
 * has finished: see predictor_served. */
Predictor *predictor_new(Runtime *runtime, GError **error);
void predictor_free(Predictor *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Predictor, predictor_free)

Runtime *predictor_runtime(const Predictor *self);
/* Whether this process made runs for another copy of boed, and has nothing more to do. */
bool predictor_served(const Predictor *self);

/* Meets `count` requests. At most `retries` lost runs are tried again. */
bool predictor_predict(Predictor *self, Purpose purpose, const PredictionRequest *requests,
                       size_t count, size_t retries, GError **error);

/* Every prediction so far, whether its run was made or found. */
const Tally *predictor_total(const Predictor *self);

typedef struct {
    size_t model, update, failed; /* Made by this process. */
    size_t stored;                /* Taken from the store. */
    size_t reused;                /* Taken from the cache to score designs. */
    size_t report;                /* Made besides, for the report of a run. */
} RunCounts;

/* It leaves the last two at 0. */
RunCounts predictor_counts(const Predictor *self);

/* Opens the stored runs. Call it before any prediction; without it, nothing is read or written. */
bool predictor_open(Predictor *self, const Keeping *keeping, GError **error);
/* From now on its runs count towards the --max-runs of `other`, which must outlive them. */
void predictor_share_limit(Predictor *self, Predictor *other);
/* Adds to the runs that this command is likely to want, so that it can say its price. */
void predictor_expect(Predictor *self, size_t runs);
/* How many of the `spare` runs of a --budget to leave for repeat tests, which will take no more. It
 * is the same when none is due, so that the answer does not depend on that. */
size_t predictor_hold_back(Predictor *self, size_t spare);
/* A cache for what rests on this model's runs and on what is in `sum`, or NULL. It takes no entry
 * while those runs are in doubt. The predictor must outlive it. */
Cache *predictor_cache(Predictor *self, const char *folder, GChecksum *sum);
/* Stores the runs that are waiting, and adds the warnings about the store and the repeat tests.
 * `any_failed` says that the answer rests on failed runs. */
void predictor_warn(Predictor *self, bool any_failed, Warnings *warnings);

/* What tells one model input from another: the design, and the step if the model reads it. */
GBytes *input_key(const Runtime *runtime, const double *design, size_t step);
