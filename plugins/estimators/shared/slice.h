/* A flat slice through latent space, with coordinates in which `prior` is standard. */
#ifndef BOED_ESTIMATORS_SLICE_H
#define BOED_ESTIMATORS_SLICE_H

#include "regression.h"

typedef struct {
    const Gaussian *prior;
    size_t dimensions;
    const double *axes; /* dimensions x parameters, orthonormal; NULL for the whole space. */
    double *origin;     /* Whitened, and at right angles to the axes. */
} Slice;

/* Axes, one for each output, that span the directions in which the regression's outputs change.
 * There must be more parameters than outputs. NULL if memory ran out. */
const double *slice_axes(const Regression *regression, Arena *arena);

/* Moves the slice sideways until it holds `latent`. */
void slice_through(Slice *slice, const double *latent);

/* The coordinates of the slice's nearest point to a whitened latent. */
void slice_project(const Slice *slice, const double *whitened, double *point);
/* The latent at a point. */
void slice_latent(const Slice *slice, const double *point, double *latent);

/* What to add to minus half a point's squared length to get the prior's log density there. */
double slice_log_peak(const Slice *slice);

#endif
