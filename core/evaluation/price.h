/* Tells the user early that a command will take long, and what can be done about it. */
#pragma once

#include <glib.h>
#include <pthread.h>
#include <stdbool.h>

typedef struct {
    void (*say)(const char *message); /* NULL says nothing. */
    size_t workers;
    bool emulated; /* So the emulator is no news. */
    /* Runs that are likely still to be made, that certainly are, and that may be. */
    size_t likely, certain, allowed;
    size_t tasks, timed;
    double seconds; /* Of the runs that are timed. */
    pthread_mutex_t lock;
} Price;

/* Counts off runs that needed no making. Not while any are under way. */
void price_spare(Price *self, size_t runs);
/* Counts off a task's runs. It speaks once at most. Any thread. */
void price_note(Price *self, size_t runs, double seconds);
