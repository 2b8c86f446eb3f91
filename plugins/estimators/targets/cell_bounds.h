/* The gain about the targets is the gain about all the parameters, less the gain about the rest
 * once the targets are known. That last is bounded by contrasts with particles of like targets. */
#pragma once

#include "sample.h"

typedef struct {
    Average lower, upper; /* On the gain about the targets. */
    double likeliest;     /* An estimate, with more noise than the lower bound but less bias. */
    Average least_rest, most_rest; /* On the gain about the rest. */
    /* The mean weight, in its cell, of the particle that made a measurement. Near 1, a cell has too
     * few particles to show what the rest can do, and the bounds say little. */
    double isolation;
    bool pure; /* Whether the contrasts have exactly their particle's targets. */
} CellBounds;

/* Check `arena->failed` before using the result. */
boed_status cell_bounds_find(CellBounds *bounds, Arena *arena, const Sample *sample);
