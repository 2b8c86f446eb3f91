/* The upper layer of a model run's road: from latents, a design and a purpose, to predictions with
 * their noise. Every model run is asked for here, and counted here. */
#pragma once

#include "evaluation/emulator_standing.h"
#include "evaluation/keeping.h"
#include "evaluation/request.h"
#include "store/cache.h"

typedef struct Predictor Predictor;
typedef struct Emulation Emulation;

/* Borrows the runtime. In a copy of boed that only makes runs for another, it returns once that one
 * has finished: see predictor_served. */
Predictor *predictor_new(Runtime *runtime, GError **error);
void predictor_free(Predictor *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Predictor, predictor_free)

Runtime *predictor_runtime(const Predictor *self);
/* Whether this process made runs for another copy of boed, and has nothing more to do. */
bool predictor_served(const Predictor *self);

/* Meets `count` requests, from the emulator if there is one, unless they are for the truth. At most
 * `retries` lost runs are tried again. */
bool predictor_predict(Predictor *self, Purpose purpose, const PredictionRequest *requests,
                       size_t count, size_t retries, GError **error);

/* NULL if the study has no emulator. The next three are for teaching one. */
Emulation *predictor_emulation(const Predictor *self);
/* As predictor_predict, but always from the model itself. */
bool predictor_run(Predictor *self, Purpose purpose, const PredictionRequest *requests,
                   size_t count, size_t retries, GError **error);
/* Hands the emulator all this version's runs. */
bool predictor_gather_runs(Predictor *self, GError **error);
/* How many more runs may be made, or SIZE_MAX; and how many have been for one purpose. */
size_t predictor_runs_left(const Predictor *self);
size_t predictor_runs_for(const Predictor *self, Purpose purpose);

/* Every prediction from the model so far, whether its run was made or found. */
const Tally *predictor_total(const Predictor *self);

typedef struct {
    size_t model, update, failed; /* Made by this process. */
    size_t stored;                /* Taken from the store. */
    size_t reused;                /* Taken from the cache to score designs. */
    size_t report;                /* Made besides, for the report of a run. */
    const Standing *emulator;     /* NULL if there is none. */
} RunCounts;

/* It leaves `reused` and `report` at 0. */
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
