/* How large a change in a prediction a measurement could show. */
#pragma once

#include "probability/outputs.h"

/* For each measured output, the share of its noise's sd that is left once the other outputs' noise
 * is known. The caller frees it. */
double *noise_unshared(const Outputs *outputs);
/* The sd of a measurement, on the working scale; for a binomial, as a probability. Beyond an
 * instrument's limits it takes in the distance to them. */
double noise_width(const Output *output, const boed_prediction *prediction);
