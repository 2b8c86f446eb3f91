/* Sorts the keys of an `ode` study: X', X(0), X(WHEN), until, and plain lines. */
#pragma once

#include "models/formulas.h"

#include <glib.h>

/* One time of a line X(WHEN, ...) = VALUE, which sets a state on the way; or one repetition, WHEN
 * every PERIOD until LAST. Its members index the definitions, and are 0 where they are left out. */
typedef struct {
    size_t state, value;
    size_t when, period, last;
} Event;

/* The definitions are, in order: the states, the clock, the plain lines, each state's rate, each
 * state's initial value, `until`, and the events' values and times. */
typedef struct {
    GArray *definitions; /* Of Definition. */
    GArray *events;      /* Of Event. */
    size_t states, first_rate;
    bool has_clock; /* False if the study has taken the name `time` for one of its inputs. */
    bool is_steady; /* `until` is inf, and so is a variable rather than a line. */
    GStringChunk *texts;
} Equations;

/* Call equations_clear afterwards, even if this fails. */
boed_status equations_read(Equations *self, const boed_setup *setup);
void equations_clear(Equations *self);
