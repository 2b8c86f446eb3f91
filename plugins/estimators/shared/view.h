/* Coordinates for measurements in which a mixture can be fitted: wild values are drawn in, counts
 * are made continuous, and of many outputs only the leading principal components are kept. The
 * components that are left over get independent normal densities. */
#ifndef BOED_ESTIMATORS_VIEW_H
#define BOED_ESTIMATORS_VIEW_H

#include "folds.h"
#include "trials.h"

typedef struct {
    const boed_question *question;
    const Trials *trials; /* Measured from the middles of `spreads`. */
    const Spread *spreads;
    size_t kept;
    /* These three are NULL if every output is kept. */
    double *axes;      /* outputs x outputs: a component in each row, the leading first. */
    double *variances; /* Of each component. */
    const double *correlation;
    double *scratch;
} View;

/* Fits the first `count` particles outside `fold`. False if memory ran out. */
bool view_fit(View *view, Pool *pool, Fold fold, size_t count);

/* Fills `point` with one trial's `kept` coordinates. Returns what must be added to their log
 * density to give that of the measurement. */
double view_trial(View *view, size_t trial, double *point);

#endif
