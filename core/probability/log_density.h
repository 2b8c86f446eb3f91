/* The density of a measurement under each family of noise. */
#pragma once

#include "probability/outputs.h"

/* See boed_noise's `sided_log_likelihood`. `width` is the outputs of all the experiments together.
 * Of outputs that correlations link, at most two may be censored: see outputs_check_sides. */
void log_density(const Outputs *outputs, size_t width, const double *observed,
                 const boed_side *sides, const boed_prediction *predictions, size_t count,
                 double *results);
