/* Small dense linear algebra for per-particle work. Matrices are row-major, and a triangular
 * factor is stored as a full square whose upper part is zero. */
#ifndef BOED_COMMON_LINALG_H
#define BOED_COMMON_LINALG_H

#include <stdbool.h>
#include <stddef.h>

static inline double dot(const double *a, const double *b, size_t count) {
    /* Four sums, so that long products do not wait on one addition after another. */
    double sums[4] = {0};
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        for (size_t lane = 0; lane < 4; lane++) {
            sums[lane] += a[i + lane] * b[i + lane];
        }
    }
    for (; i < count; i++) {
        sums[0] += a[i] * b[i];
    }
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/* target += factor * source */
static inline void add_scaled(double *target, double factor, const double *source, size_t count) {
    for (size_t i = 0; i < count; i++) {
        target[i] += factor * source[i];
    }
}

/* Adds weight * vector * vector' to the lower triangle of `matrix`. */
void add_outer(double *matrix, size_t size, double weight, const double *vector);

/* Replaces a symmetric matrix, of which only the lower triangle is read, by L with L L' = matrix.
 * Returns whether it was positive definite. If not, L is still usable: each lost pivot is raised
 * to the rounding error of its diagonal entry. */
bool cholesky(double *matrix, size_t size);

/* In place: vector = inverse(L) vector, inverse(L') vector, and L vector. */
void solve_lower(const double *factor, size_t size, double *vector);
void solve_lower_transposed(const double *factor, size_t size, double *vector);
void multiply_lower(const double *factor, size_t size, double *vector);

/* The squared length of L' vector. */
double squared_length(const double *factor, size_t size, const double *vector);

/* log det L, which is half of log det (L L'). */
double log_determinant(const double *factor, size_t size);

/* log(sum of exp(values)); minus infinity if they all are, or if there are none. */
double log_sum_exp(const double *values, size_t count);

#endif
