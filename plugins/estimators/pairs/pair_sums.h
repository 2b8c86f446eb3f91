/* How well the other particles explain each particle's simulated measurements. */
#ifndef BOED_ESTIMATORS_PAIR_SUMS_H
#define BOED_ESTIMATORS_PAIR_SUMS_H

#include "../shared/measurements.h"

/* Over a set of particles, with l the log likelihood that each gives one measurement: */
typedef struct {
    double log_sum; /* the log of the sum of exp(l), and */
    double mean;    /* the mean of l under the weights exp(l). Unused if they are all zero. */
} PairSum;

/* A run of particles, each of which is compared with the rest of that run. */
typedef struct {
    const boed_host *host;
    const Measurements *measurements;
    size_t first, count;
    PairSum *sums; /* The results, for each of `measurements`. */
} Subset;

#endif
