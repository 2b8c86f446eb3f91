/* A set of runs in memory, by their inputs. */
#pragma once

#include "store/stored_run.h"

typedef struct {
    GPtrArray *runs;   /* Of StoredRun, in the order that they came. */
    GHashTable *index; /* Of the same. */
} HeldRuns;

HeldRuns held_runs_new(void);
void held_runs_clear(HeldRuns *self);
void held_runs_empty(HeldRuns *self);

/* Takes the run. One that is there already stays, unless it lacks the other's derivatives. */
void held_runs_add(HeldRuns *self, StoredRun *run);
/* Takes all of `other`'s. */
void held_runs_move(HeldRuns *self, HeldRuns *other);
const StoredRun *held_runs_find(const HeldRuns *self, const StoredRun *wanted, RunSizes sizes);
