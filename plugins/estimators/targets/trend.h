/* How points change with the targets: a straight line in each cell, on top of those of the wider
 * cells, wherever it stands out from the scatter. So it bends as often as the points show. */
#pragma once

#include "../shared/folds.h"
#include "cells.h"
#include "common/gaussian.h"

typedef struct {
    const Cells *cells;
    size_t targets;
    const double *features; /* count x targets, by particle. See target_features. */
    Fold held_out;          /* Particles that are not fitted, though they get a trend too. */
} Trend;

/* Takes the trend out of count x dimensions `points`, by particle. `noise` is the variance in each
 * dimension that a measurement will add. Returns the nats by which the fit flatters the points that
 * it saw; or NaN, with `arena->failed`. */
double trend_remove(const Trend *self, Arena *arena, double *points, size_t dimensions,
                    const double *noise);

/* The same for points in units of independent noise. They are first whitened by `scatter`, which it
 * fits to what narrow cells leave of them, and to that noise. In those coordinates no dimension's
 * error can swamp another's precision. */
double trend_remove_whitened(const Trend *self, Arena *arena, double *points, Gaussian *scatter);
