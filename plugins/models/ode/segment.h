/* A stretch of time in which the rates are smooth, as the explicit and the implicit method share
 * it. Their own time counts from its start, so that they can take tiny steps after a late dose. */
#pragma once

#include "system.h"

/* A state within this many absolute tolerances of zero may be zero, but for the solver's error. */
enum { NEARLY_ZERO = 1000 };

typedef struct {
    System *system;
    double start, stop;
    double rtol, *atol;
    double *clamped; /* Room for one state. */
    size_t culprit;  /* The index among the formulas of the last rate that was not finite, or 0. */
} Segment;

/* Takes states that are barely negative for zero, so that sqrt(x) or x^1.5 survives the decay of x.
 */
void segment_clamp(const Segment *self, const double *state, double *clamped);
/* False if a rate is not finite. */
bool segment_rates(Segment *self, double elapsed, const double *state, double *rates);
