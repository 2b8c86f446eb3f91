/* Times work on one thread, without the time that a busy machine kept it waiting for a core. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    gint64 began;
    double processor_seconds; /* NaN if only the clock is read. */
    long waits;
} Stopwatch;

/* Unless it is `careful`, which costs two system calls, it reads only the clock. */
Stopwatch stopwatch_start(bool careful);
/* By the clock. */
double stopwatch_elapsed(const Stopwatch *self);
/* The thread's processor time if it never chose to wait, and otherwise the clock's. */
double stopwatch_busy(const Stopwatch *self);
