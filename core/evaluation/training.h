/* The runs that an emulator learns from, in its own terms. */
#pragma once

#include "evaluation/coordinates.h"
#include "store/run_table.h"

typedef struct {
    size_t count, failed;
    size_t partly_failed; /* Of the failed, those that worked at some of a sweep's values. */
    double *inputs, *values, *noise; /* As in boed_runs. */
    double *originals;   /* Each run's unknown parameters and design, in the user's units. */
    bool *logged;        /* For each output, whether its values are logarithms. */
    double *usual_noise; /* For each output, in those terms. */
    bool flat;           /* No measurement could tell any two of the runs apart. */
    bool faint;          /* It could hardly do so. */
    char *first_failure; /* The input of a failed run. */
    /* If only a few runs differ from the rest, and by much, their designs; otherwise none. */
    size_t standout_count;
    double *standouts;
} Training;

/* Takes those of the table's runs that the study could ask for, but for any whose key is in
 * `withheld`. */
void training_init(Training *self, Study *study, Coordinates *coordinates, const RunTable *table,
                   GHashTable *withheld);
void training_clear(Training *self);

/* What tells a run from others, given its unknown parameters. */
GBytes *training_key(const Study *study, const double *parameters, const double *design);
/* An empty set that owns such keys. */
GHashTable *training_keys_new(void);
