/* One solution of a system at given tolerances, read at any number of times. It starts explicit,
 * and changes to CVODE if that proves slow. It starts afresh at each event and each switch.
 *
 * Its steps never depend on the times at which it is read, so no digit depends on which of them
 * were asked for together. */
#pragma once

#include "events.h"
#include "switches.h"

/* A horizon that sets no limit on steps. A time from here on stands for the steady state. */
#define ENDLESS 1e200

typedef struct Solver Solver;

typedef enum { SOLVED, NOT_FINITE, TOO_MANY_STEPS, STUCK, STOPPED } Ending;

typedef struct {
    Ending ending;
    double time;    /* That it reached. */
    size_t culprit; /* For NOT_FINITE, the index of the value among the formulas. */
    double *state;  /* At that time. */
    double *peaks;  /* The largest size that each state has had. */
} Solution;

typedef struct {
    const double *initial;
    double rtol;
    const double *atol;
    /* It never passes this time, and its steps are a small part of it. */
    double horizon;
    const double *times; /* Rising, and none past the horizon but the steady state's. */
    size_t count;
    /* Gets the state at each time that is reached, before any event at that time. */
    void (*take)(void *context, size_t index, const double *state, const double *peaks);
    void *context;
} Problem;

/* NULL if CVODE cannot be set up. */
Solver *solver_new(System *system, Switches *switches);
void solver_free(Solver *self);

/* Solves the loaded run. The result is valid until the next call. */
const Solution *solver_solve(Solver *self, const Problem *problem);
