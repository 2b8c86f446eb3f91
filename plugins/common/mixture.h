/* A mixture of Gaussians, fitted by expectation-maximisation. It draws no random numbers, and does
 * not depend on the coordinates' units. */
#ifndef BOED_COMMON_MIXTURE_H
#define BOED_COMMON_MIXTURE_H

#include "gaussian.h"

enum { MIXTURE_MOST_COMPONENTS = 32 };

typedef struct {
    size_t dimensions;
    size_t count, capacity; /* Components in use, and the most that a fit may use. */
    double tolerance;       /* A round of a fit that adds fewer nats a point is its last. */
    double weights[MIXTURE_MOST_COMPONENTS];
    Gaussian components[MIXTURE_MOST_COMPONENTS];
} Mixture;

/* False if memory ran out. */
bool mixture_init(Mixture *mixture, Arena *arena, size_t dimensions, size_t capacity);

/* Fits count x dimensions `points` of equal weight. The number of components doubles for as long
 * as that raises the density of the last quarter of the points, which is held out until the end.
 * Copies of one point should therefore be neighbours. Returns false if memory ran out, or if
 * `host`, which may be NULL, was cancelled. */
bool mixture_fit(Mixture *mixture, const double *points, size_t count, const boed_host *host);

/* Scratch is `dimensions` numbers. */
double mixture_log_density(const Mixture *mixture, const double *point, double *scratch);

/* The component that a uniform number in (0, 1) selects; draw from it with gaussian_colour. */
const Gaussian *mixture_pick(const Mixture *mixture, double uniform);

/* Fills `marginal` with the density of as many leading coordinates as it has dimensions. */
void mixture_marginal(Mixture *marginal, const Mixture *joint);

#endif
