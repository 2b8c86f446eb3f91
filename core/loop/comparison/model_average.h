/* Several models' predictions as one ensemble's: each model has its share of the particles, in
 * proportion to its probability. The first model's study gives the order of designs and outputs. */
#pragma once

#include "evaluation/predictions.h"

typedef struct {
    Predictions *predictions;
    double probability;
    /* For each of its own design variables and measured outputs, which of the first's it is. */
    size_t *designs, *outputs;
} AveragedModel;

typedef struct {
    Predictions predictions; /* First, so that its pointer leads back here. */
    size_t count;
    AveragedModel *models;
    /* The second likeliest model. It has more than its share if that is too few to rank designs. */
    size_t runner_up;
    size_t *owners;  /* Each particle's model. Every model's own particles come in their order. */
    bool same_noise; /* Whether the noise is the same for all particles of all the models. */
    boed_prediction *gathered;
} ModelAverage;

/* Borrows the predictions, and points them all at `budget`. The studies must
 * have the same design variables and measured outputs, and at least `particles` each. */
ModelAverage *model_average_new(Predictions *const *each, const double *probabilities, size_t count,
                                size_t particles, Budget *budget);
void model_average_free(ModelAverage *self);

/* How many of the first `particles` are this model's. */
size_t model_average_count(const ModelAverage *self, size_t model, size_t particles);
/* How many of the runner-up's among them to keep, so that every model has its true share. */
size_t model_average_fair_count(const ModelAverage *self, size_t particles);
/* What it would teach to learn which model is right, in nats. */
double model_average_entropy(const ModelAverage *self);
