/* Brings rows of data into a population gradually, by raising their likelihood's power to 1. */
#ifndef BOED_SAMPLERS_TEMPERING_H
#define BOED_SAMPLERS_TEMPERING_H

#include "population.h"

#include <boed/sampler.h>

/* The memory that is left in particles which carry on to later rows. */
#define CARRIED_MEMORY 0.15
/* Errors in particles that are handed out do not build up, so they may remember more. */
#define HANDED_OUT_MEMORY 0.25

/* Whether any particle that has weight can explain the fresh rows. */
bool can_temper(const Population *population);

/* Settles the rows whose log likelihoods are in `fresh`. `moved` says whether reweighting was not
 * enough; then the particles end up distinct and of equal weight. */
boed_status temper(Population *population, const boed_data *data, boed_stream stream, bool *moved);

/* Starts again from the prior, and settles all the rows together, so that their order plays no
 * part. `found` says whether any draw from the prior could explain them. */
boed_status temper_from_prior(Population *population, const boed_data *data, boed_stream stream,
                              bool *found);

#endif
