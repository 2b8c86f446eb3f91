/* How runs are asked for, and how their results come back. */
#pragma once

#include "runtime/task.h"

/* Runs that share a design. */
typedef struct {
    const double *design;
    size_t step;
    const double *parameters; /* count x parameters */
    size_t count;
    bool differentiate;
} RunInputs;

/* Neighbouring runs of one RunInputs. */
typedef struct {
    size_t set, first, count;
} Span;

/* Some neighbouring runs of one RunInputs. Valid only during the call that it is passed to. */
typedef struct {
    size_t set, first, count;  /* Which RunInputs, and which of its runs. */
    const double *outputs;     /* count x outputs */
    const double *derivatives; /* count x outputs x parameters, if they were asked for. */
    const RunOutcome *outcomes;
    const char *const *messages; /* Why each failed, or NULL. Itself NULL if none failed. */
    const char *warning;         /* The model's first, or NULL. */
    bool reused;                 /* They were not made for this request. */
} RunResults;

/* Both are called on the thread that asked for the runs. */
typedef struct RunReceiver RunReceiver;
struct RunReceiver {
    /* Gets results in the order of their inputs. A run that is RUN_RETRIED comes again later. */
    void (*take)(RunReceiver *self, const RunResults *results);
    /* Asked from time to time. False, with an error, gives up the runs that are left. */
    bool (*may_continue)(RunReceiver *self, GError **error);
};
