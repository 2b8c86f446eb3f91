/* How well the other particles explain each particle's simulated measurements. */
#ifndef BOED_ESTIMATORS_RIVALS_H
#define BOED_ESTIMATORS_RIVALS_H

#include "../shared/trials.h"
#include "kernel.h"

/* Over a set of particles, with l the log likelihood that each gives one measurement: */
typedef struct {
    double log_sum; /* the log of the sum of exp(l), and */
    double mean;    /* the mean of l under the weights exp(l). Unused if they are all zero. */
} Rivals;

/* A run of particles, each of which is compared with the rest of that run. */
typedef struct {
    const boed_host *host;
    const Trials *trials;
    size_t first, count;
    Rivals *rivals; /* The results, for each of `trials`. */
} Panel;

/* Whether the kernel can take these trials, measured from the middles of `spreads`: the noise is
 * normal, and no number is out of single precision's reach. */
bool rivals_fit_kernel(const Trials *trials, const Spread *spreads);

/* Each fills in the rivals of the panel's trials. Check `pool->failed` before using them. */
boed_status rivals_by_kernel(const Panel *panel, const Spread *spreads, Kernel *kernel, Pool *pool);
boed_status rivals_by_host(const Panel *panel, Pool *pool);

#endif
