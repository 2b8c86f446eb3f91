/* Finds a latent that scales all of the noise and moves no prediction, as `sigma` does in
 * normal(sigma). The posterior's width goes with it, which no one Gaussian can follow. */
#ifndef BOED_SAMPLERS_NOISE_SCALE_H
#define BOED_SAMPLERS_NOISE_SCALE_H

#include <boed/sampler.h>

#define NO_LATENT SIZE_MAX

enum { NOISE_SCALE_REACH = 16, NOISE_SCALE_POINTS = 129 };

/* It is saved as bytes, and has no padding. */
typedef struct {
    size_t latent;
    /* The log of the scale over that at 0, from minus the reach to the reach. */
    double logs[NOISE_SCALE_POINTS];
} NoiseScale;

/* Tries each latent on the first row. */
boed_status noise_scale_find(NoiseScale *self, const boed_data *data, boed_stream stream);

/* The noise's precision at a value of the latent, over that at 0. */
double noise_scale_ratio(const NoiseScale *self, double value);

#endif
