/* The lower layer of a model run's road: from raw inputs to raw outputs, with an outcome for each
 * run. It knows nothing of priors or noise. */
#pragma once

#include "evaluation/dispatch.h"
#include "runtime/runtime.h"

/* Runs that share a design. */
typedef struct {
    const double *design;
    size_t step;
    const double *parameters; /* count x parameters */
    size_t count;
    bool differentiate;
} RunInputs;

/* Some neighbouring runs of one RunInputs. Valid only during the call that it is passed to. */
typedef struct {
    size_t set, first, count;  /* Which RunInputs, and which of its runs. */
    const double *outputs;     /* count x outputs */
    const double *derivatives; /* count x outputs x parameters, if they were asked for. */
    const RunOutcome *outcomes;
    const char *const *messages; /* Why each failed, or NULL. Itself NULL if none failed. */
    const char *warning;         /* The model's first, or NULL. */
} RunResults;

/* Both are called on the thread that asked for the runs. */
typedef struct RunReceiver RunReceiver;
struct RunReceiver {
    /* Gets results in the order of their inputs. A run that is RUN_RETRIED comes again later. */
    void (*take)(RunReceiver *self, const RunResults *results);
    /* Asked from time to time. False, with an error, gives up the runs that are left. */
    bool (*may_continue)(RunReceiver *self, GError **error);
};

typedef struct {
    const Study *study;
    Dispatch dispatch;
    bool any_done, any_lost;
    /* This process made runs for another copy of boed, and has nothing more to do. */
    bool served;
} Runs;

/* In a copy of boed that only serves another, it returns once that one has finished. */
Runs *runs_new(Runtime *runtime, GError **error);
void runs_free(Runs *self);

/* Makes `count` sets of runs. At most `retries` lost runs are tried again. After an error, the
 * receiver has still been given the first of them that were finished. */
bool runs_make(Runs *self, const RunInputs *sets, size_t count, size_t retries,
               RunReceiver *receiver, GError **error);
