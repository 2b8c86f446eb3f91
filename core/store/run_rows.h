/* Reading and writing the present version's runs. Call these within store_transact. */
#pragma once

#include "store/versions.h"

/* A copy of the run that has the inputs of `wanted`, for g_free; or NULL. */
StoredRun *store_find(Store *self, const StoredRun *wanted);
/* Adds the runs that are not there yet, and returns how many those were. It needs ACCESS_CREATE. */
size_t store_add(Store *self, StoredRun *const *runs, size_t count);
/* Removes the run that has the inputs of `wanted`, if it failed. */
void store_remove_failed(Store *self, const StoredRun *wanted);

typedef enum { RUNS_ALL, RUNS_FAILED, RUNS_DONE } RunChoice;
/* Shows `visit` the first `most` runs, in the order of their hashes as signed numbers. */
void store_visit(Store *self, RunChoice which, size_t most,
                 void (*visit)(const StoredRun *run, void *context), void *context);
