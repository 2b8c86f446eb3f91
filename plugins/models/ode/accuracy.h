/* Chooses absolute tolerances, so that the user need not know how large each state gets.
 *
 * A rough solution finds each state's size, and an accurate one takes its tolerances from those.
 * If the two disagree on an output, small values matter, as in a long decay or a regrowth from
 * almost nothing. The tolerances are then tightened until two solutions in a row agree. */
#pragma once

#include "solver.h"

typedef struct {
    System *system;
    Solver *solver;
    double rtol, fixed_atol; /* The options. */
    double *initial, *sizes, *atol, *shifted;
    double *state, *outputs;         /* Of the best solution so far. */
    bool outputs_moved, state_moved; /* From the solution before it. */
} Accuracy;

void accuracy_init(Accuracy *self, System *system, Solver *solver);
void accuracy_clear(Accuracy *self);

/* Solves the loaded run, and leaves the system at its final state. Returns NULL, or else the
 * solution that failed. */
const Solution *accuracy_solve(Accuracy *self);
