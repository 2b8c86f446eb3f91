/* Sorts the keys of an `ode` study: X', X(0), X(WHEN), until, and plain lines. */
#pragma once

#include "models/formulas.h"

#include <glib.h>

/* The line X(WHEN) = VALUE, which sets a state on the way. Its members index the definitions. */
typedef struct {
    size_t state, when, value;
} Event;

/* The definitions are, in order: the states, the clock, the plain lines, each state's rate, each
 * state's initial value, `until`, and the events' times and values. */
typedef struct {
    GArray *definitions; /* Of Definition. */
    GArray *events;      /* Of Event. */
    size_t states, first_rate;
    bool has_clock; /* False if the study has taken the name `time` for one of its inputs. */
    GStringChunk *texts;
} Equations;

/* Call equations_clear afterwards, even if this fails. */
boed_status equations_read(Equations *self, const boed_setup *setup);
void equations_clear(Equations *self);
