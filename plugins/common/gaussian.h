/* A multivariate normal density. */
#ifndef BOED_COMMON_GAUSSIAN_H
#define BOED_COMMON_GAUSSIAN_H

#include "arena.h"

#define LOG_TWO_PI 1.8378770664093454836

typedef struct {
    size_t dimensions;
    double *mean;
    /* The covariance's Cholesky factor. Its leading block is that of the leading coordinates. */
    double *factor;
    double log_peak; /* The log density at the mean. */
} Gaussian;

/* False if memory ran out. */
bool gaussian_init(Gaussian *gaussian, Arena *arena, size_t dimensions);
void gaussian_copy(Gaussian *target, const Gaussian *source);

/* Fits the mean and covariance of count x dimensions `points`. `weights` may be NULL, and need not
 * sum to 1; the covariance is divided by their sum. Returns false if the points are flat in some
 * direction, where the fit is then as thin as rounding allows. Scratch is `dimensions` numbers,
 * here and below. */
bool gaussian_fit(Gaussian *gaussian, const double *points, const double *weights, size_t count,
                  double *scratch);

/* gaussian_fit in two steps, between which `factor` holds the covariance's lower triangle. */
void gaussian_moments(Gaussian *gaussian, const double *points, const double *weights, size_t count,
                      double *scratch);
bool gaussian_factorize(Gaussian *gaussian);

/* Maps a point to its standard normal scores, and returns their squared length. */
double gaussian_whiten(const Gaussian *gaussian, const double *point, double *scores);
/* The reverse, in place: turns standard normal numbers into a draw. */
void gaussian_colour(const Gaussian *gaussian, double *scores);

double gaussian_log_density(const Gaussian *gaussian, const double *point, double *scratch);

/* Fills `marginal` with the density of as many leading coordinates as it has dimensions. */
void gaussian_marginal(Gaussian *marginal, const Gaussian *joint);

#endif
