/* How well the other particles of its cell, at every level, explain each particle's measurements.
 */
#pragma once

#include "../shared/measurements.h"
#include "cells.h"

/* Over those others, with w each one's likelihood over that of the particle itself: */
typedef struct {
    float weight; /* the sum of w, and */
    float moment; /* the sum of w log w. */
} CellSum;

typedef struct {
    const boed_host *host;
    const Cells *cells;
    size_t top, levels;               /* The first level to sum, and how many. */
    const Measurements *measurements; /* In the cells' order. */
    const Spread *spreads;
    CellSum *sums; /* measurements x levels, to fill. */
} CellSums;

/* Check `arena->failed` before using the sums. */
boed_status cell_sums_find(const CellSums *self, Arena *arena);
