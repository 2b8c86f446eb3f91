/* The particles of `aldi`, and what the model says at each. */
#ifndef BOED_SAMPLERS_PARTICLES_H
#define BOED_SAMPLERS_PARTICLES_H

#include "common/arena.h"

#include <boed/sampler.h>

typedef struct {
    const boed_data *data;
    size_t count, dimensions;
    bool gradient;
    double *latents;
    double *log_likelihoods; /* Minus infinity where a run failed. */
    /* count x width. With `gradient`, the log likelihood's gradient. Otherwise the predictions G at
     * every distinct input, and then their scores, the sums of inverse(Gamma) (y - G) over rows. */
    double *readings;
    size_t width;

    /* Room for one input at a time. */
    boed_prediction *predictions, *nudged_predictions;
    double *results, *scores, *nudged, *derivatives;
} Particles;

/* False if memory ran out. */
bool particles_init(Particles *particles, Arena *arena, const boed_data *data, bool gradient);

/* Runs the model for `count` particles from `first` on. */
boed_status particles_evaluate(Particles *particles, size_t first, size_t count);

/* Starts from the prior, and draws again for particles whose runs fail. */
boed_status particles_start(Particles *particles, boed_stream stream);

void particles_place(Particles *target, size_t to, const Particles *source, size_t from);
double particles_log_density(const Particles *particles, size_t index);

/* The log density below which a particle cannot belong with the rest. */
double particles_stray_level(Particles *particles);

#endif
