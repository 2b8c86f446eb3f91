/* Finds the times at which the rates may change abruptly.
 *
 * A solver that has seen nothing happen takes long steps, and can pass over a whole dose. So every
 * part of the rates that depends on time alone and can switch something is watched: a comparison,
 * a rounding, the period of a mod, and the sign of whatever is in brackets, which marks the corner
 * of abs(time - 5) and the peak of exp(-(time - 5)^2). */
#pragma once

#include "system.h"

typedef struct {
    System *system;
    GPtrArray *expressions; /* Each is constant between switches. */
    double *before;
} Switches;

/* Call switches_clear afterwards, even if this fails. */
boed_status switches_init(Switches *self, System *system);
void switches_clear(Switches *self);

/* Two neighbouring times, with a switch between them. */
typedef struct {
    double last, next;
} Switch;

/* The first switch after `start`; or `end`, twice, if there is none before it. It looks at even
 * intervals up to a `horizon`, or if that is NaN, at growing ones. */
Switch switches_find(Switches *self, double start, double end, double horizon);
