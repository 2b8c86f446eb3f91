/* Meets requests from the runs that are kept, and has only the others made. */
#pragma once

#include "evaluation/giving_up.h"
#include "evaluation/price.h"
#include "evaluation/repeats.h"

typedef struct {
    const Study *study;
    RunSizes sizes;
    Execution execution;
    Recorder *recorder;
    Repeats repeats;
    GivingUp giving_up;
    Price price;
    bool keeps_all; /* Every run goes to the recorder, however quick. */
    size_t taken;   /* Distinct runs that came from the store. */
} Reuse;

/* As runs_make, but for the first `skipped` runs. */
bool reuse_make(Reuse *self, const RunInputs *sets, size_t count, size_t skipped, size_t retries,
                RunReceiver *receiver, GError **error);
