/* Steps by an explicit Runge-Kutta method, which is many times quicker than CVODE until the
 * equations are stiff. It is written out here because on a few states the vector calls of SUNDIALS'
 * own would cost more than the equations do. */
#pragma once

#include "segment.h"

typedef struct {
    Segment *segment;
    double elapsed, *state; /* At the end of the last step. */
    double step, next_step; /* That step's length, and the one to try next. */
    /* Rises with steps that are refused or held back by stability, and falls with the others. */
    double trouble;
    double *before, *trial, *last_stage;
    double *rates; /* stages x states */
    double *terms; /* The interpolant's, once `has_terms`. */
    bool has_terms;
} Explicit;

void explicit_init(Explicit *self, Segment *segment);
void explicit_clear(Explicit *self);

/* Starts the segment. Both are false if an implicit method should take over from `state`. */
bool explicit_start(Explicit *self, const double *state);
bool explicit_step(Explicit *self, double longest);
/* The state at a time within the last step. False if a rate there is not finite. */
bool explicit_read(Explicit *self, double elapsed, double *state);
