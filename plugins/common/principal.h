/* Principal components, by OpenBLAS and LAPACKE. A plugin that calls this loads both. */
#ifndef BOED_COMMON_PRINCIPAL_H
#define BOED_COMMON_PRINCIPAL_H

#include <stdbool.h>
#include <stddef.h>

/* Centres count x dimensions `points` in place, and fills the rows of `axes` with their principal
 * axes and `variances` with the variance along each, largest first. False if LAPACK fails, as when
 * memory runs out. Any thread. */
bool principal_axes(double *points, size_t count, size_t dimensions, double *axes,
                    double *variances);

#endif
