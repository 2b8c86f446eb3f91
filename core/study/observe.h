/* Writes to the data file: under a lock, durably, and in the file's own style. On failure the file
 * is as it was. */
#pragma once

#include "study/dataset.h"

typedef struct {
    Study *study;
    const char *path;
    bool with_step; /* Whether a file that has to be created gets a step column. */
} DataTarget;

/* What was recorded. */
typedef struct {
    GPtrArray *rows;  /* Of Row: the experiment as it now stands, with one for each replicate. */
    size_t number;    /* Of the first of the file's rows that was written, */
    char *place;      /* and its place. */
    bool filled;      /* Whether it was pending. */
    GPtrArray *notes; /* See Dataset. */
} Observation;

void observation_clear(Observation *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Observation, observation_clear)

/* Checks one measurement, given as NAME=VALUE words ended by NULL. It goes in the pending row with
 * this `number`; or, if that is 0, in the first pending row that has its design, or else in a new
 * row. */
bool dataset_observe(const DataTarget *target, const char *const *words, size_t number,
                     Observation *observation, GError **error);

/* Appends a pending row for each of `count` designs: all of them or none. `last_number` is that of
 * the data that they were chosen for; if the file's has changed since, they are refused. */
bool dataset_add_pending(const DataTarget *target, const double *designs, size_t count,
                         size_t last_number, GError **error);
