/* The two ways to move a swarm towards the posterior. */
#ifndef BOED_SAMPLERS_DYNAMICS_H
#define BOED_SAMPLERS_DYNAMICS_H

#include "frame.h"

typedef struct {
    Swarm swarm, trial;
    Frame frame;
    boed_stream stream;
    size_t steps, most_steps;
    bool correction; /* Whether the drift has its (d + 1) / J term. */
    bool settled;    /* Whether the last run met its criterion before the steps ran out. */
} Dynamics;

/* Integrates ALDI until drift and noise have been in balance for the time `duration`; or, if that
 * is 0, until the equation is no longer stiff. */
boed_status run_langevin(Dynamics *dynamics, double duration);

/* Makes the same steps as proposals, to accept or reject, until the swarm has forgotten its start.
 */
boed_status run_metropolis(Dynamics *dynamics);

static inline boed_status broke_down(const Dynamics *dynamics) {
    return boed_fail(dynamics->swarm.data->host,
                     "aldi's particles collapsed or overflowed, as they can when the model is far "
                     "from linear; use --sampler smc");
}

#endif
