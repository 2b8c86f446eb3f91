/* Chooses absolute tolerances, so that the user need not know how large each state gets.
 *
 * A rough and an accurate solution take their tolerances from the initial values. If the two
 * disagree on an output, small values matter, as in a long decay or a regrowth from almost nothing.
 * The tolerances are then tightened until two solutions in a row agree. Each reading is judged by
 * itself. */
#pragma once

#include "solver.h"

/* The outputs that one run wants of the loaded solution. */
typedef struct {
    size_t row; /* In its batch. */
    const double *design;
    double time;
    double *state, *outputs;         /* Of the best solution so far. */
    bool wanted, reached;            /* By the latest attempt. */
    bool scouted, solved;            /* By the rough solution, and by an accurate one. */
    bool outputs_moved, state_moved; /* From the solution before it. */
    bool unresolved;  /* A state that the rates read has stayed near its tolerance. */
    Solution failure; /* Unless it is solved. */
} Reading;

typedef struct {
    System *system;
    Solver *solver;
    double rtol, fixed_atol; /* The options. */
    double *initial, *sizes, *atol, *shifted;
    GArray *times;     /* Of the readings in an attempt, */
    GPtrArray *wanted; /* and those readings. */
    bool is_rough;
} Accuracy;

void accuracy_init(Accuracy *self, System *system, Solver *solver);
void accuracy_clear(Accuracy *self);

/* Takes the initial values of the run that has just been loaded. */
void accuracy_load(Accuracy *self);
/* Sets `solved` for each of the readings, whose times rise; see Problem for `horizon`. False if the
 * user has stopped it. */
bool accuracy_solve(Accuracy *self, Reading *readings, size_t count, double horizon);
