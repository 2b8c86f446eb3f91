/* When a model that has not yet worked is given up. */
#pragma once

#include "evaluation/single_runs.h"

/* The failures to wait for. So many runs are spread over the designs and made first. */
enum { HOPELESS_FAILURES = 16 };

typedef struct {
    const Study *study;
    RunSizes sizes;
    bool external;
    size_t asked; /* The runs of the present request. */
    size_t failed, lost, designs;
    uint64_t last_design;
    gint64 began;
    char *first; /* The first failure's inputs and cause. */
    bool given_up;
} GivingUp;

/* A SingleRunsJudge. */
bool giving_up_judge(void *context, const SingleRun *run, GError **error);
/* Reorders the runs so that the first are from all over them. */
void giving_up_spread(SingleRun **runs, size_t count);
