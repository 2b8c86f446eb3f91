/* Resamples a population, and moves it until it has mixed. */
#ifndef BOED_SAMPLERS_RESAMPLE_MOVE_H
#define BOED_SAMPLERS_RESAMPLE_MOVE_H

#include "population.h"

#include <boed/sampler.h>

/* Moves until the state's `memory` is below `goal`, or the option `rounds` runs out. Even
 * weights may need no moves. If the population has all of the rows in full, its particles end up
 * distinct, unless their latents are partitioned. The moves' runs also serve to estimate the
 * evidence afresh. */
boed_status resample_move(Population *population, const boed_data *data, double goal,
                          boed_stream stream);

/* Makes the particles of a population with equal weights distinct. */
boed_status separate_copies(Population *population, const boed_data *data, boed_stream stream);

#endif
