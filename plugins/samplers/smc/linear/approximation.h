/* The posterior of a linear model with normal noise, as a map from standard normal *scores* to
 * latents. It is Gaussian, but for one latent that may scale all of the noise. */
#ifndef BOED_SAMPLERS_APPROXIMATION_H
#define BOED_SAMPLERS_APPROXIMATION_H

#include "common/arena.h"
#include "noise_scale.h"

/* A log likelihood that is quadratic in the latents z. If the noise's precision is r times that at
 * z = 0, it is (count log r - r (z' precision z - 2 shift' z + squares)) / 2. */
typedef struct {
    size_t dimensions;
    double *precision; /* Its lower triangle. It begins the one array that holds all four. */
    double *shift, *squares, *count;
} Quadratic;

/* False if memory ran out. */
bool quadratic_init(Quadratic *quadratic, Arena *arena, size_t dimensions);
size_t quadratic_bytes(const Quadratic *quadratic);

enum { KNOTS = 33 };

typedef struct {
    size_t dimensions;
    const NoiseScale *noise;
    /* The precision's eigenvectors, one a row, and along each the precision and the shift. If a
     * latent scales the noise, it is the first axis. */
    double *axes, *precisions, *shifts;
    double knots[KNOTS]; /* That latent, at evenly spaced scores. */
    double ratio;        /* r at its median. */
} Approximation;

/* False if memory ran out. */
bool approximation_init(Approximation *self, Arena *arena, size_t dimensions,
                        const NoiseScale *noise);

/* The target keeps its own `noise`. */
void approximation_copy(Approximation *target, const Approximation *source);

/* False if the quadratic is not finite. This and the next two go between blas_begin and blas_end.
 */
bool approximation_solve(Approximation *self, const Quadratic *quadratic);

/* Maps count x dimensions `scores`, which it spoils, to `latents`. Unless it is NULL, `log_ratios`
 * gets the log of the prior's density over the approximation's. */
void approximation_map(const Approximation *self, double *scores, size_t count, double *latents,
                       double *log_ratios);

/* Turns `count` slopes by the scores, which it spoils, into `slopes` by the latents. Both are taken
 * at the median noise. */
void approximation_slopes(const Approximation *self, double *by_scores, size_t count,
                          double *slopes);

/* Fills `mean` with the latents at scores of 0, and returns the log of the volume there. */
double approximation_centre(const Approximation *self, double *mean);

/* The squared distance from the centre to a point, in standard deviations. */
double approximation_distance(const Approximation *self, const double *point);

/* Its divergence from the prior, in nats. */
double approximation_information(const Approximation *self);

#endif
