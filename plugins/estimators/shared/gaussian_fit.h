/* The bounds from one Gaussian, which `gaussian` reports and `laplace` starts from. */
#ifndef BOED_ESTIMATORS_GAUSSIAN_FIT_H
#define BOED_ESTIMATORS_GAUSSIAN_FIT_H

#include "bounds.h"
#include "regression.h"

typedef struct {
    const Spread *spreads; /* The measurements' origins. */
    Measurements measurements;
    Regression folds[FOLDS];
    Average lower, upper; /* NaN where there is no bound. */
    double eig;
} GaussianFit;

/* Check `arena->failed` before using the result. */
boed_status gaussian_fit_question(GaussianFit *fit, Arena *arena, const boed_question *question);

/* For the `min_particles` of a plugin's table. */
size_t gaussian_min_particles(void *self, size_t parameters, const boed_noise *noise);

#endif
