/* What the two ways of moving the particles share: see langevin.h and metropolis.h. */
#ifndef BOED_SAMPLERS_DYNAMICS_H
#define BOED_SAMPLERS_DYNAMICS_H

#include "preconditioner.h"

typedef struct {
    Particles particles, trial;
    Preconditioner preconditioner;
    boed_stream stream;
    size_t steps, most_steps;
    bool correction; /* Whether the drift has its (d + 1) / J term. */
    bool settled;    /* Whether the last run met its criterion before the steps ran out. */
} Dynamics;

static inline boed_status broke_down(const Dynamics *dynamics) {
    return boed_fail(dynamics->particles.data->host,
                     "aldi's particles collapsed or overflowed, as they can when the model is far "
                     "from linear; use --sampler smc");
}

#endif
