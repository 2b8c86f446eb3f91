/* Makes exact particles from an approximation. In its scores the posterior is again a standard
 * normal times a likelihood, and nearly a flat one, so tempering has little left to do. */
#ifndef BOED_SAMPLERS_CORRECTION_H
#define BOED_SAMPLERS_CORRECTION_H

#include "approximation.h"
#include "samplers/smc/population.h"

/* Fills `population` with distinct latents of equal weight, unless nothing is `found` that can
 * explain the rows. */
boed_status correction_run(Population *population, const Approximation *approximation,
                           const boed_data *data, boed_stream stream, bool *found);

/* Estimates the `spread` of the log weights that draws from the approximation would get, as an sd.
 * It is infinite if few of them can explain the rows. */
boed_status correction_spread(const Approximation *approximation, const boed_data *data,
                              boed_stream stream, double *spread);

#endif
