/* One Gaussian on latents z and measurements y, held as z's density and y's regression on z. In
 * that form it stays accurate however small the noise is. */
#ifndef BOED_ESTIMATORS_REGRESSION_H
#define BOED_ESTIMATORS_REGRESSION_H

#include "common/gaussian.h"
#include "folds.h"
#include "measurements.h"
#include "span.h"

typedef struct {
    /* If not NULL, its coordinates stand for the outputs below. Across it there is only noise. */
    const Span *span;
    Gaussian latents;
    double *units; /* Each output is divided by its unit, so that no square overflows. */
    double log_units;
    Gaussian residual; /* Of the outputs at the latents' mean: noise, and all that is not linear. */
    double *slopes;    /* parameters x outputs, from whitened latents to whitened outputs. */
    double *precision; /* The factor of the whitened latents' precision, given a measurement. */
    double log_narrowing; /* That factor's log determinant. */
    /* Half of log det(cov y) less log det(mean noise covariance). For constant normal noise this is
     * the upper bound in closed form. */
    double gain;
    double *scratch;
} Regression;

/* False if memory ran out. */
bool regression_init(Regression *regression, Arena *arena, const boed_question *question,
                     const Span *span);

/* Fits the particles outside `fold`. False if memory ran out. */
bool regression_fit(Regression *regression, const boed_question *question,
                    const Measurements *measurements, Fold fold);

/* Returns log q(y), and fills `center` with the mean of the whitened latents given y. */
double regression_condition(Regression *regression, const double *observed, double *center);

/* log q(z | y), from that `center`. */
double regression_log_posterior(Regression *regression, const double *center, const double *latent);

#endif
