/* Has the model make runs, within a limit, and tries lost ones again. It reuses nothing. */
#pragma once

#include "evaluation/dispatch.h"
#include "evaluation/run_request.h"

typedef struct {
    const Model *model;
    const Signature *signature; /* Of one run. */
    Dispatch dispatch;
    size_t made;   /* Every run begun so far. */
    size_t *left;  /* How many more may be, or SIZE_MAX. Several models may share it. */
    bool at_limit; /* The last call stopped because none were. */
    bool any_done, any_lost;
    bool retries_help; /* A run that was lost has worked since. */
    bool cautious;     /* Ask the receiver after every few runs, until one has worked. */
} Execution;

/* Makes `count` spans of `sets`. At most `retries` lost runs are tried again. After an error, the
 * receiver has still been given the first of them that were finished. */
bool execution_make(Execution *self, const RunInputs *sets, const Span *spans, size_t count,
                    size_t retries, RunReceiver *receiver, GError **error);
