/* The changes that a study makes to states on the way, such as doses. */
#pragma once

#include "system.h"

/* Times this close, as a share of their size, differ only by rounding, as 3 * 0.7 and 2.1 do. */
#define SAME_TIME 1e-13

/* Refuses a repetition whose own numbers are at fault, whatever the run. */
boed_status events_accept(System *system);
/* Checks the loaded run's events up to the time `until`. If they are at fault it fails the run; or,
 * where the period is the same in every run, it also sets `status` to a refusal. */
bool events_check(const System *system, double until, const boed_batch *batch, size_t row,
                  boed_status *status);

/* The time of the first event after `time`, or infinity. */
double events_next(const System *system, double time);
/* Applies the events at `time`, in the order written. Returns the index of a value that is not
 * finite, or 0. */
size_t events_apply(System *system, double time, double *state);
