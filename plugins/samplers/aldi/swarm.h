/* The particles of `aldi`, and what the model says at each. */
#ifndef BOED_SAMPLERS_SWARM_H
#define BOED_SAMPLERS_SWARM_H

#include "common/pool.h"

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
} Swarm;

/* False if memory ran out. */
bool swarm_init(Swarm *swarm, Pool *pool, const boed_data *data, bool gradient);

/* Runs the model for `count` particles from `first` on. */
boed_status swarm_evaluate(Swarm *swarm, size_t first, size_t count);

/* Starts from the prior, and draws again for particles whose runs fail. */
boed_status swarm_start(Swarm *swarm, boed_stream stream);

void swarm_place(Swarm *target, size_t to, const Swarm *source, size_t from);
double swarm_log_density(const Swarm *swarm, size_t index);

/* The log density below which a particle cannot belong with the rest. */
double swarm_stray_level(Swarm *swarm);

#endif
