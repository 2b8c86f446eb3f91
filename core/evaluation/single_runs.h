/* Runs that are made one by one, in any order, with each result kept by itself. */
#pragma once

#include "evaluation/execution.h"
#include "store/stored_run.h"

typedef struct {
    StoredRun key; /* Its inputs. */
    size_t step;   /* Passed on even if the model does not say that it reads it; 0 is 1. */
    bool differentiate;
    StoredRun *result;         /* NULL until there is one. The caller frees it. */
    size_t retried;            /* How often it was lost and tried again. */
    const char *retry_warning; /* What the model said of a lost try, interned; or NULL. */
    bool lost;                 /* `result` is of a run that stayed lost. */
} SingleRun;

/* Hears of each result, in the order of the runs but for those that are tried again. False, with an
 * error, gives up the runs that are left. */
typedef bool (*SingleRunsJudge)(void *context, const SingleRun *run, GError **error);

/* Gives each run a result, unless there is an error. `judge` may be NULL. */
bool single_runs_make(Execution *execution, RunSizes sizes, SingleRun *const *runs, size_t count,
                      size_t retries, SingleRunsJudge judge, void *context, GError **error);

/* One of a task's or a call's results as a run, which borrows from both arguments. If the model
 * gave the run up, `blank` gets its outputs, all NaN. */
StoredRun single_run_result(StoredRun key, RunSizes sizes, const RunResults *results, size_t row,
                            double *blank);

/* "a = 1, b = 2 with x = 3, metal = Pt" */
char *run_describe(const StoredRun *run, const Study *study);
