/* Fits each reading's level as a linear function of the latents, by least squares, at points that
 * are spread as an approximation is. */
#ifndef BOED_SAMPLERS_REGRESSION_H
#define BOED_SAMPLERS_REGRESSION_H

#include "approximation.h"
#include "readings.h"

/* Fills the slopes, and each reading's scale, shape, offset and misfit. `fitted` is false if too
 * many runs failed. One stream gives the same scores each time, so that repeated fits settle. */
boed_status regression_fit(Readings *readings, const Approximation *approximation,
                           const boed_data *data, boed_stream stream, bool *fitted);

#endif
