/* One solution of a system at given tolerances, by CVODE's BDF method. It starts afresh at each
 * event and each switch. */
#pragma once

#include "switches.h"

/* A state within this many absolute tolerances of zero may be zero, but for the solver's error. */
enum { NEARLY_ZERO = 1000 };

typedef struct Solver Solver;

typedef enum { SOLVED, NOT_FINITE, TOO_MANY_STEPS, STUCK, STOPPED } Ending;

typedef struct {
    Ending ending;
    double time;    /* That it reached. */
    size_t culprit; /* For NOT_FINITE, the index of the value among the formulas. */
    double *state;  /* At that time. */
    double *peaks;  /* The largest size that each state had. */
} Solution;

/* NULL if CVODE cannot be set up. */
Solver *solver_new(System *system, Switches *switches);
void solver_free(Solver *self);

/* Solves the loaded run from `initial`. The result is valid until the next call. */
const Solution *solver_solve(Solver *self, const double *initial, double rtol, const double *atol);
