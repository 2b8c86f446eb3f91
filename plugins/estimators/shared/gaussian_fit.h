/* The bounds from one Gaussian, which `gaussian` reports and `laplace` starts from. */
#ifndef BOED_ESTIMATORS_GAUSSIAN_FIT_H
#define BOED_ESTIMATORS_GAUSSIAN_FIT_H

#include "bounds.h"
#include "regression.h"

typedef struct {
    const Spread *spreads; /* The measurements' origins. */
    Measurements measurements;
    Span span;
    Regression folds[FOLDS];
    Average lower, upper;    /* NaN where there is no bound. */
    double *lowers, *uppers; /* Each particle's term of them. */
    double eig;
} GaussianFit;

/* Check `arena->failed` before using the result. */
boed_status gaussian_fit_question(GaussianFit *fit, Arena *arena, const boed_question *question);

/* The gain in closed form, from one regression on all the particles. */
typedef struct {
    double slopes; /* What they teach, if all that is not linear counts as noise. */
    double misfit; /* The most that the rest could add, under normal noise of a fixed size. */
} LinearGain;

boed_status linear_gain(const boed_question *question, LinearGain *gain);

/* For the `min_particles` of a plugin's table. */
size_t gaussian_min_particles(void *self, size_t parameters, const boed_noise *noise);

#endif
