/* The linear map that leaves some points with no mean, unit variances and no correlation. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    size_t size;
    double *mean;
    double *factor; /* size x size: the lower Cholesky factor of the points' covariance. */
} Whitening;

/* `points` is count x size. `blur` is added to each variance. False if the covariance is singular.
 */
bool whitening_init(Whitening *self, const double *points, size_t count, size_t size, double blur);
void whitening_clear(Whitening *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Whitening, whitening_clear)

/* Maps one point, in place. */
void whitening_apply(const Whitening *self, double *point);
/* The inverse of the covariance, size x size. */
double *whitening_precision(const Whitening *self);

static inline double dot(const double *one, const double *other, size_t size) {
    double sum = 0;
    for (size_t i = 0; i < size; i++) {
        sum += one[i] * other[i];
    }
    return sum;
}
