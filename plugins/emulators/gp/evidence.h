/* How well a kernel explains the runs: its marginal likelihood, under a weak prior. */
#ifndef BOED_GP_EVIDENCE_H
#define BOED_GP_EVIDENCE_H

#include "process.h"

typedef struct {
    Process *process;
    Kernel kernel; /* Its numbers are those last tried. */
    double *parts, *sums, *columns;
} Evidence;

/* False if memory ran out. */
bool evidence_init(Evidence *self, Arena *arena, Process *process);
/* Conditions the process on a kernel with these numbers. Returns minus the log of their posterior
 * density, or infinity if they are unusable, and fills its gradient. */
double evidence_cost(Evidence *self, const double *numbers, double *gradient);

#endif
