/* Steps by CVODE's BDF method, for stiff equations. */
#pragma once

#include "segment.h"

typedef struct Implicit Implicit;

/* NULL if CVODE cannot be set up. */
Implicit *implicit_new(Segment *segment);
void implicit_free(Implicit *self);

/* Takes the segment over from `elapsed` on. */
void implicit_start(Implicit *self, double elapsed, const double *state);
/* Gives the time and the state that it reached. False if it is stuck there. */
bool implicit_step(Implicit *self, double longest, double *elapsed, double *state);
/* The state at a time within the last step. */
bool implicit_read(Implicit *self, double elapsed, double *state);
