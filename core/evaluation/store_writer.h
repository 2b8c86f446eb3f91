/* The thread that writes finished runs to the store, so that no worker waits for the disk, and that
 * watches the model's files meanwhile. Runs that cannot or must not be stored stay in memory. */
#pragma once

#include "evaluation/held_runs.h"
#include "runtime/model_version.h"
#include "store/run_rows.h"

typedef struct {
    RunSizes sizes;
    void (*say)(const char *message);
    Warnings *warnings;

    pthread_mutex_t store_lock; /* Guards this group. It is taken before `lock`. */
    Store *store;               /* NULL if there is none. */
    WatchedFiles *files;
    char *cache;      /* The folder to mark before the first write; NULL once it is marked. */
    bool doubted;     /* While so, it is not marked. */
    HeldRuns checked; /* The files were as they should be when these were made. */
    char *failure;    /* Why the last write failed, or NULL. */
    gint64 next_try;
    bool slow_to_open; /* Another process has outwaited this one. */

    pthread_mutex_t lock; /* Guards the rest. */
    HeldRuns waiting;     /* To be checked. */
    HeldRuns unfit;       /* Never to be written. */
    bool has_changed;     /* A file has, so every later run is unfit. */
    pthread_cond_t wake;
    pthread_t thread;
    bool started, stopping;
} StoreWriter;

void store_writer_init(StoreWriter *self, RunSizes sizes);
/* Ends the thread, and writes what is left. */
void store_writer_clear(StoreWriter *self);

/* Starts the thread, if there is a store. Adding a run does so too. */
void store_writer_start(StoreWriter *self);
/* Takes the run. Any thread. */
void store_writer_add(StoreWriter *self, StoredRun *run);

/* The caller of these holds `store_lock`. */

/* Looks at the model's files, and sorts the waiting runs by what it finds. */
void store_writer_check(StoreWriter *self);
/* Checks, and writes. */
void store_writer_flush(StoreWriter *self);
/* As store_transact, but a failure is a warning. */
bool store_writer_transact(StoreWriter *self, Access access,
                           void (*work)(Store *store, void *context), void *context);
