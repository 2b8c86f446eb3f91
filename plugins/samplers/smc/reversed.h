/* A search for the posterior that takes the rows last first. Tempering them all together can lead
 * every attempt to the same broad, poor peak. Rows that surprised the particles point elsewhere, so
 * here they lead. */
#ifndef BOED_SAMPLERS_REVERSED_H
#define BOED_SAMPLERS_REVERSED_H

#include "population.h"

#include <boed/sampler.h>

/* As temper_from_prior. The population must have no `dependence`, which knows rows by number. */
boed_status temper_last_rows_first(Population *population, const boed_data *data,
                                   boed_stream stream, bool *found);

#endif
