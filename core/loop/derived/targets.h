/* The targets' values for an estimator, when some of them are derived quantities. */
#pragma once

#include "loop/derived/values.h"

typedef struct {
    double *values; /* targets_particles x targets, all finite. */
    bool settled;   /* Every particle has the same values, so nothing is left to learn. */
} Targets;

/* How many particles a score may use. Under a budget, predictions for the targets can limit it. */
size_t targets_particles(const Study *study);
/* The model runs that the targets take out of a budget. */
size_t targets_runs(const Study *study);

/* Refuses a target that has one value under the prior; one that only the data have settled gets a
 * warning. `rows` is the number of those data, and `varied` is whether every target is already
 * known to vary under the prior. */
Targets *targets_new(DerivedValues *derived, size_t rows, bool varied, Warnings *warnings,
                     GError **error);
void targets_free(Targets *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Targets, targets_free)
