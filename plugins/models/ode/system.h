/* A compiled system of equations, which evaluates only the lines that each purpose needs. */
#pragma once

#include "equations.h"

/* What a value depends on, through any number of lines. */
enum { ON_TIME = 1, ON_STATE = 2 };

typedef struct {
    Equations equations;
    Formulas formulas;
    size_t states;
    /* Indices into the formulas: of the first state, rate and initial value, and of `until`. */
    size_t state, rate, initial, until;
    double *clock;
    double unread_clock;
    unsigned *depends; /* For each index. */
    /* For each index: whether the rates need it; the solution does, through rates, initial values
     * or events; and `until` does. */
    bool *drives, *shapes, *times;
    /* Of size_t: the lines to evaluate for the rates at each time; those among them that are plain
     * lines, and depend on time alone; the lines for `until`; and those for the outputs. */
    GArray *moving, *timed, *timing, *reading;
    /* The rates are arithmetic on the states. They can then hide no pulse from a long step. */
    bool is_plain;
} System;

/* Call system_clear afterwards, even if this fails. */
boed_status system_init(System *self, const boed_setup *setup);
void system_clear(System *self);

/* The text of the line at an index. */
const char *system_text(const System *self, size_t index);
/* What `expression`, compiled with the formulas' names, depends on. */
unsigned system_dependence(const System *self, const boed_expression *expression);

/* Takes one run's inputs. Returns the index of an initial value that is not finite, or 0. */
size_t system_load(System *self, const boed_batch *batch, size_t row);
/* Both take the design of a run that shares the loaded run's solution. */
double system_until(System *self, const double *design);
void system_read(System *self, const double *design, double time, const double *state);

/* Updates the lines that depend on time alone. */
void system_set_time(System *self, double time);
/* Evaluates every line. */
void system_set_state(System *self, double time, const double *state);
/* Returns the first state whose rate is not finite, or `states`. */
size_t system_rates(System *self, double time, const double *state, double *rates);
