/* The inputs as a model gets them: those that it names, in its own order, or else the study's. */
#pragma once

#include "runtime/plugin.h"
#include "study/study.h"

typedef struct {
    Signature signature;             /* The model's own. */
    const char *const **level_names; /* For each of its design variables, as in boed_setup. */
    /* For each of its inputs, parameters first, the place among a run's. NULL if none moves. */
    size_t *sources;
    size_t run_parameters, run_designs; /* How many a run has, in the study's terms. */
    /* One of its design variables is among the study's parameters. Runs then share no design, and
     * its Jacobian lacks a column. */
    bool design_varies;
} ModelInputs;

/* Refuses a study that lacks one of the model's names, or has other sizes than it needs. */
ModelInputs *model_inputs_new(const Plugin *plugin, const Study *study, GError **error);
void model_inputs_free(ModelInputs *self);

/* Has the model make a batch that is in the study's terms, as are any `derivatives`. `jacobian` is
 * NULL if they are not wanted. */
boed_status model_inputs_evaluate(const ModelInputs *self, const boed_model *model, void *state,
                                  const boed_batch *batch, const boed_jacobian *jacobian,
                                  double *derivatives);

/* boed_series' two members, in the study's terms. Not for inputs whose design varies. */
bool model_inputs_share(const ModelInputs *self, const boed_series *series, void *state,
                        size_t variable);
boed_status model_inputs_evaluate_series(const ModelInputs *self, const boed_series *series,
                                         void *state, const boed_batch *batch, size_t length);

/* The names in a boed_model's list, with each `u[3]` written out. */
GStrv input_names_split(const char *list);
