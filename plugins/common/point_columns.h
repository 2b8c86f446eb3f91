/* Points stored coordinate by coordinate, so that work on all of them runs in vector registers. */
#ifndef BOED_COMMON_POINT_COLUMNS_H
#define BOED_COMMON_POINT_COLUMNS_H

#include "gaussian.h"

typedef struct {
    size_t count, dimensions;
    double *values; /* dimensions x count */
    double *scratch;
} PointColumns;

/* Copies count x dimensions `points`. False if memory ran out. */
bool point_columns_init(PointColumns *columns, Arena *arena, const double *points, size_t count,
                        size_t dimensions);

/* As gaussian_log_density, for each of the first `count` points. */
void point_columns_log_densities(const PointColumns *columns, size_t count,
                                 const Gaussian *gaussian, double *results);

/* As gaussian_moments, for the first `count` points, whose `weights` add up to `total`. */
void point_columns_moments(const PointColumns *columns, size_t count, const double *weights,
                           double total, Gaussian *gaussian);

#endif
