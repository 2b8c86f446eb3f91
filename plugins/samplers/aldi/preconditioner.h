/* An ensemble's statistics, which precondition ALDI. With L the Cholesky factor of its covariance,
 * positions and drifts are *whitened*: x = inverse(L) (z - mean). */
#ifndef BOED_SAMPLERS_PRECONDITIONER_H
#define BOED_SAMPLERS_PRECONDITIONER_H

#include "common/gaussian.h"
#include "particles.h"

typedef struct {
    Gaussian shape;
    double *positions; /* Whitened, of the particles that it was fitted to. */
    double *centers;   /* Gradient-free only: the mean of each prediction G, */
    double *slopes;    /* and cov(G, x), predictions x dimensions. */
    double *scratch;
} Preconditioner;

/* False if memory ran out. */
bool preconditioner_init(Preconditioner *preconditioner, Arena *arena, const Particles *particles);

/* Fits `count` particles from `first` on. False if they have collapsed or overflowed. */
bool preconditioner_fit(Preconditioner *preconditioner, const Particles *particles, size_t first,
                        size_t count);

/* A particle's whitened drift, without the correction for the ensemble's size. */
void preconditioner_drift(const Preconditioner *preconditioner, const Particles *particles,
                          size_t index, double *drift);

/* The mean square, in units of noise and summed over the rows, of the part of the predictions that
 * is not linear in the latents. It is for a gradient-free preconditioner of all the particles. */
double preconditioner_curvature(const Preconditioner *preconditioner, const Particles *particles);

/* The noise's size in a step of `dt`. It is the Euler step's sqrt(2 dt) to first order, and keeps a
 * Gaussian's variance exactly. */
double step_noise(double dt);

#endif
