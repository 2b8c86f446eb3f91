/* A created plugin, and the host that it talks to. */
#pragma once

#include "runtime/model_inputs.h"
#include "runtime/options.h"
#include "runtime/warnings.h"
#include "study/study.h"

typedef struct {
    boed_host host; /* First, so that a host pointer leads back here. */
    const Plugin *plugin;
    const Study *study;
    const Document *document;
    Options *options;
    ModelInputs *inputs; /* NULL unless it is a model. */
    boed_setup setup;
    void *state;        /* The plugin's `self`. */
    GError *error;      /* Why the present call is failing. */
    Warnings *warnings; /* What the plugin has said, until someone takes it. */
    GPtrArray *watched; /* Paths of the files that its results depend on. */
} Instance;

/* Its options come from `document`, which like the study must outlive it. See boed_setup for
 * `first`. */
Instance *instance_new(const Plugin *plugin, const Study *study, const Document *document,
                       const Instance *first, GError **error);
void instance_free(Instance *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Instance, instance_free)

static inline Instance *instance_of(const boed_host *host) {
    return (Instance *)host;
}

/* Turns what a call into the plugin returned into the core's kind of result. */
bool instance_result(Instance *self, boed_status status, GError **error);
/* The reverse, for a service that it called: keeps `error`, if any, and returns its status. */
boed_status instance_relay(Instance *self, GError *error);
/* The line of one of its options; failing that, the line that chose the plugin. */
const char *instance_place(const Instance *self, const char *key);
/* NULL if the plugin does not offer it. */
const void *instance_extension(const Instance *self, const char *name);
/* Has a model make a batch that is in the study's terms. With `derivatives`, by its Jacobian. */
boed_status instance_evaluate(const Instance *self, const boed_batch *batch, double *derivatives);
/* NULL unless the model can make a series of runs in this study. The second makes one. */
const boed_series *instance_series(const Instance *self);
boed_status instance_evaluate_series(const Instance *self, const boed_batch *batch, size_t length);
