/* The square root of a correlation matrix. */
#pragma once

#include <stddef.h>

/* Replaces a symmetric matrix with its lower Cholesky factor. Returns how many leading rows are
 * positive definite: `size`, if it succeeded. */
size_t cholesky(double *matrix, size_t size);
