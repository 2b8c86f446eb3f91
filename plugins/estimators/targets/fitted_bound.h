/* A lower bound on the gain about the targets from a normal density of the measurement, whose mean
 * and spread are trends in the targets. It does not mind how much the other parameters teach. */
#pragma once

#include "sample.h"

/* It is NaN where the outputs are too many to fit. Check `arena->failed` before using it. */
boed_status fitted_bound_find(Average *lower, Arena *arena, const Sample *sample);
