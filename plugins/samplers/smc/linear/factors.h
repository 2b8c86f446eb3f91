/* Stands a Gaussian factor in for each reading's likelihood, with its misfit counted as more noise.
 * For a normal reading that is exact. The others' are found by expectation propagation (Minka,
 * 2001): each is chosen to give its level the right mean and variance, given all the rest. */
#ifndef BOED_SAMPLERS_FACTORS_H
#define BOED_SAMPLERS_FACTORS_H

#include "approximation.h"
#include "readings.h"

/* Fills `sum` with `earlier` and the readings' factors. `ratio` is the noise's precision where they
 * were fitted: see Quadratic. It goes between blas_begin and blas_end. False if memory ran out. */
bool factors_sum(Quadratic *sum, const Quadratic *earlier, Readings *readings, double ratio,
                 const boed_data *data);

#endif
