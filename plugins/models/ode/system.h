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
    bool *drives;      /* For each index: whether the rates need it. */
    GArray *moving;    /* Of size_t: the indices to evaluate for the rates at each time. */
    GArray *timed;     /* Those among them that are plain lines, and depend on time alone. */
} System;

/* Call system_clear afterwards, even if this fails. */
boed_status system_init(System *self, const boed_setup *setup);
void system_clear(System *self);

/* What `expression`, compiled with the formulas' names, depends on. */
unsigned system_dependence(const System *self, const boed_expression *expression);

/* Takes one run's inputs. False, with the run failed, if it has no start or no end. */
bool system_load(System *self, const boed_batch *batch, size_t row);

/* Updates the lines that depend on time alone. */
void system_set_time(System *self, double time);
/* Evaluates every line. */
void system_set_state(System *self, double time, const double *state);
/* Returns the first state whose rate is not finite, or `states`. */
size_t system_rates(System *self, double time, const double *state, double *rates);

/* The time of the first event after `time`, or `until`. */
double system_next_event(const System *self, double time);
/* Applies the events at exactly `time`, in the order written. Returns the index of a value that is
 * not finite, or 0. */
size_t system_apply_events(System *self, double time, double *state);
