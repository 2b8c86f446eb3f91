/* The study's model in this process: an instance, or a worker process, for each worker. */
#pragma once

#include "runtime/child.h"
#include "runtime/instance.h"

#include <pthread.h>

typedef struct {
    Instance *instance;
    bool started;
    Child process; /* Used instead, for a model with global state. */
} Worker;

typedef struct {
    boed_runner runner; /* First, so that a runner pointer leads back here. */
    const Study *study;
    Instance *first; /* The first worker's instance, which exists from the start. */
    bool uses_step, in_processes, is_external, stored_only, has_jacobian;
    bool changes_unseen;  /* And the user does not vouch for it. */
    const char *revision; /* Or NULL. */
    /* For each of a run's design variables, whether runs that differ in it can share their work.
     * NULL if none can. */
    bool *shares;
    Worker *workers;
    pthread_mutex_t starting;
    GError *broken; /* Why it would not start. */
} Model;

/* Runs nothing. Its runner's `host` is left for the executor's. */
Model *model_new(const Plugin *plugin, const Study *study, size_t threads, GError **error);
void model_free(Model *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Model, model_free)

/* A worker's instance in this process, made and started on first use. Any thread. */
Instance *model_started(Model *self, size_t worker, GError **error);
