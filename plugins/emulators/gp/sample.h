/* The runs and outputs that one process learns from. */
#ifndef BOED_GP_SAMPLE_H
#define BOED_GP_SAMPLE_H

#include "common/arena.h"

#include <boed/emulator.h>

typedef struct {
    const boed_shape *shape;
    size_t count, dimensions;
    size_t first_output, outputs;
    bool of_failures;       /* Its one output is 1 for a failed run, and -1 for another. */
    double *inputs;         /* count x dimensions */
    double *values, *noise; /* outputs x count */
} Sample;

/* Fills `kept` with the positions of at most `most` runs, and returns how many. Most of them are
 * near the focus, if there is one. 0 if memory ran out. */
size_t sample_select(const boed_runs *runs, size_t most, size_t *kept);

/* Takes some outputs of those of the `kept` runs that worked; with no outputs, whether each failed.
 * Beyond `most` runs it thins them evenly. False if memory ran out. */
bool sample_init(Sample *self, Arena *arena, const boed_runs *runs, const size_t *kept,
                 size_t count, size_t most, size_t first_output, size_t outputs);

#endif
