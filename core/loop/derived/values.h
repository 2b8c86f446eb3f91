/* The derived quantities of some particles, worked out when they are first wanted, since those
 * that read a prediction cost model runs. */
#pragma once

#include "evaluation/predictor.h"

typedef struct {
    Predictor *predictor;
    Derived *derived; /* The study's. */
    Purpose purpose;
    size_t step; /* For the lines that name none. */
    size_t particles;
    const double *latents, *parameters; /* As in a PredictionRequest. */
    double *values;                     /* particles x the study's lines */
    size_t *known;                      /* For each line, how many particles have their value. */
    /* For each line that is the first at its design: the model's outputs there, and for how many
     * particles. */
    double **outputs;
    size_t *predicted;
    Tally tally;
} DerivedValues;

/* Borrows its arguments. With no `latents`, the parameters are a rehearsal's truth. */
DerivedValues *derived_values_new(Predictor *predictor, const double *latents,
                                  const double *parameters, size_t particles, size_t step);
void derived_values_free(DerivedValues *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(DerivedValues, derived_values_free)

/* Works out the lines that are `wanted` (NULL: all) for the first `particles`, and those that they
 * read. */
bool derived_values_find(DerivedValues *self, const bool *wanted, size_t particles, GError **error);
/* Counts the values so far that are NaN or infinite. */
void derived_values_warn(const DerivedValues *self, Warnings *warnings);
