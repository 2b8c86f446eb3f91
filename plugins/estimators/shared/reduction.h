/* Coordinates for measurements in which a mixture can be fitted: wild values are drawn in, counts
 * and limits are made continuous, and of many outputs only the leading principal components are
 * kept. The components that are left over get independent normal densities. */
#ifndef BOED_ESTIMATORS_REDUCTION_H
#define BOED_ESTIMATORS_REDUCTION_H

#include "folds.h"
#include "measurements.h"

typedef struct {
    const boed_question *question;
    const Measurements *measurements; /* Measured from the middles of `spreads`. */
    const Spread *spreads;
    size_t kept;
    /* These three are NULL if every output is kept. */
    double *axes;      /* outputs x outputs: a component in each row, the leading first. */
    double *variances; /* Of each component. */
    const double *correlation;
    double *scratch;
} Reduction;

/* Fits the first `count` particles outside `fold`. False if memory ran out. */
bool reduction_fit(Reduction *reduction, Arena *arena, Fold fold, size_t count);

/* Fills `point` with one measurement's `kept` coordinates. Returns what must be added to their log
 * density to give that of the measurement. */
double reduction_apply(Reduction *reduction, size_t measurement, double *point);

#endif
