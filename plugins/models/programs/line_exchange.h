/* One line to a long-lived program, and one line of numbers back.
 *
 * Only one request is ever open. So no batch can fill a pipe, a death or a hang is blamed on the
 * right run, and a line too many shows up instead of becoming the next run's answer. */
#pragma once

#include "process.h"

#include <boed/model.h>

typedef enum {
    WAITING,
    ANSWERED,  /* With a line of numbers, though perhaps not as many as there are outputs. */
    SURPLUS,   /* It printed a line of numbers that answers no request. */
    ENDED,     /* It exited. */
    IDLE,      /* It wants more input, and has not answered. */
    WITHHELD,  /* It answered only once its input was closed. */
    TIMED_OUT, /* See `has_read`. */
    CANCELLED
} Outcome;

typedef struct {
    const boed_setup *setup;
    Process process;
    double timeout; /* NaN for none. */
    GString *request;
    bool has_read;     /* The process has taken some of the request. */
    size_t answers;    /* How many this process has given. */
    bool has_answered; /* This process, or an earlier one. */
    GString *answer;
    size_t count; /* Of the numbers in `answer`. */
    double *values;
    GString *other_text; /* The last lines of text that it printed since the request. */
} LineExchange;

/* How much longer than `timeout` a new process may take before it reads its first line. */
enum { START_UP_SECONDS = 10 };

void line_exchange_init(LineExchange *self, const boed_setup *setup);
/* Frees all but `process`, which may need time to end. */
void line_exchange_clear(LineExchange *self);

/* Sends `request` to the running process. Stop the process after any outcome but ANSWERED. */
Outcome line_exchange_ask(LineExchange *self);
