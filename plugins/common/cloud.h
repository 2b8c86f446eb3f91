/* Points stored coordinate by coordinate, so that work on all of them runs in vector registers. */
#ifndef BOED_COMMON_CLOUD_H
#define BOED_COMMON_CLOUD_H

#include "gaussian.h"

typedef struct {
    size_t count, dimensions;
    double *columns; /* dimensions x count */
    double *scratch;
} Cloud;

/* Copies count x dimensions `points`. False if memory ran out. */
bool cloud_init(Cloud *cloud, Pool *pool, const double *points, size_t count, size_t dimensions);

/* As gaussian_log_density, for each of the first `count` points. */
void cloud_log_densities(const Cloud *cloud, size_t count, const Gaussian *gaussian,
                         double *results);

/* As gaussian_moments, for the first `count` points, whose `weights` add up to `total`. */
void cloud_moments(const Cloud *cloud, size_t count, const double *weights, double total,
                   Gaussian *gaussian);

#endif
