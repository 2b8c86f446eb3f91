/* A study with its plugins created. */
#pragma once

#include "runtime/model.h"
#include "runtime/registry.h"

/* For a study that needs an emulator and names none. */
#define USUAL_EMULATOR "gp"

typedef struct {
    Registry *registry; /* Borrowed. */
    Study *study;
    Model *model;
    /* By kind. The model's is its first. The emulator's is NULL if the study has none. */
    Instance *instances[KIND_LAST + 1];
    GHashTable *asked; /* Estimators that others have asked for, by name and options. */
} Runtime;

/* The plugin that a study's section chooses, or its kind's default. */
const Plugin *study_plugin(const Study *study, Registry *registry, boed_kind kind, GError **error);

/* Takes the study, even on failure. `threads` is the number of workers. */
Runtime *runtime_new(Registry *registry, Study *study, size_t threads, GError **error);
/* The same with the given plugins, indexed by kind; a NULL one is the study's. */
Runtime *runtime_new_with(Registry *registry, Study *study, size_t threads,
                          const Plugin *const plugins[KIND_LAST + 1], GError **error);
void runtime_free(Runtime *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Runtime, runtime_free)

/* Of Plugin: the estimators that others have asked for so far. */
GPtrArray *runtime_asked_plugins(const Runtime *self);
/* The estimator of that name and options (see boed_question's `ask`), created on first use. */
Instance *runtime_estimator(Runtime *self, const char *name, const char *const *options,
                            GError **error);
