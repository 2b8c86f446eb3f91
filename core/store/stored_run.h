/* One finished model run, as the store holds it. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* How many numbers a run has. Its inputs are the parameters, the design variables that the model
 * is given, and then the step if the model reads it. */
typedef struct {
    size_t parameters, designs, inputs, outputs;
} RunSizes;

typedef struct {
    uint64_t hash; /* Of the inputs. */
    const double *inputs, *outputs;
    const double *derivatives; /* outputs x parameters, or NULL. */
    bool failed;    /* An output is not finite. If the model gave the run up, they are all NaN. */
    double seconds; /* NaN for a run that was imported. */
    const char *message, *warning; /* What the model said of it, or NULL. */
} StoredRun;

/* Relative: how far an imported number may be from the one that was printed. */
#define IMPORT_TOLERANCE 1e-4

/* It is part of the store's format, and the same on every machine. */
uint64_t numbers_hash(uint64_t start, const double *values, size_t count);
bool numbers_are_finite(const double *values, size_t count);
/* Whether they are the same but for printing with six digits. Any that is not finite is a failure.
 */
bool numbers_agree(const double *one, const double *other, size_t count);
/* Fills them with NaN, and returns them. */
double *numbers_blank(double *values, size_t count);

/* A run with these inputs and nothing else, to look for. It turns each -0 among them into 0. */
StoredRun stored_run_of(double *inputs, RunSizes sizes);
/* One block of memory with all that the run points to, for g_free. */
StoredRun *stored_run_copy(const StoredRun *self, RunSizes sizes);
bool stored_run_same_inputs(const StoredRun *self, const StoredRun *other, RunSizes sizes);

/* For tables of runs. Both go by the hash alone. */
guint run_hash(const void *run);
gboolean run_hash_equal(const void *one, const void *other);
