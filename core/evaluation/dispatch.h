/* Gathers tasks, and has the executor do them. */
#pragma once

#include "runtime/model.h"
#include "runtime/task.h"

typedef struct {
    Instance *executor;
    const boed_runner *runner;
    size_t capacity;        /* Tasks that can be under way at once. */
    double seconds_per_run; /* As last measured; NaN before the first run. */
    GArray *tasks;          /* Of boed_task. */
    char *bytes;            /* Holds their requests and replies. */
    size_t used, room;
    /* Optional. Hears of each task with a good reply as it finishes, on any thread. */
    void (*on_task)(void *listener, const Request *request, const Reply *reply);
    void *listener;
} Dispatch;

void dispatch_init(Dispatch *self, Instance *executor, const boed_runner *runner);
void dispatch_clear(Dispatch *self);

/* How many runs to put in each task when `runs` are waiting. No result depends on it. */
size_t dispatch_task_runs(const Dispatch *self, size_t runs);
/* Adds a task for the caller to fill in. NULL if those gathered must be executed first. */
Request *dispatch_add(Dispatch *self, const Request *header);
/* Does the gathered tasks. For the progress display, they are part of `runs` runs, of which `done`
 * are made already. */
bool dispatch_execute(Dispatch *self, size_t done, size_t runs, GError **error);
/* How many of the first tasks have a good reply: all, unless that failed. */
size_t dispatch_completed(const Dispatch *self);
/* Forgets the tasks and their replies. */
void dispatch_reset(Dispatch *self);
