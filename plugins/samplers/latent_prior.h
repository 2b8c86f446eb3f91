/* The latents' prior, N(0, I). */
#ifndef BOED_SAMPLERS_LATENT_PRIOR_H
#define BOED_SAMPLERS_LATENT_PRIOR_H

#include "common/gaussian.h"
#include "common/linalg.h"

#include <boed/sampler.h>

static inline double log_prior(const double *latent, size_t dimensions) {
    return -0.5 * (LOG_TWO_PI * (double)dimensions + dot(latent, latent, dimensions));
}

/* Fills count x parameters `latents` with scrambled Sobol points, in the sequence's order. */
void latent_prior_spread(const boed_data *data, boed_stream stream, size_t count, double *latents);

/* The same with independent draws. */
void latent_prior_scatter(const boed_data *data, boed_stream stream, size_t count, double *latents);

/* Fills all but the latents of the ensemble that stands for no data. */
void latent_prior_finish(const boed_data *data, boed_ensemble *ensemble);

#endif
