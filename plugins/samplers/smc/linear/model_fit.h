/* With many parameters the particles are too few to show the posterior's shape. This fits the model
 * instead, as ensemble Kalman methods do: it regresses the predictions on the latents, solves the
 * linear problem that results, and fits again around that answer until it settles. */
#ifndef BOED_SAMPLERS_MODEL_FIT_H
#define BOED_SAMPLERS_MODEL_FIT_H

#include "approximation.h"

/* It is saved as bytes, and has no padding. */
typedef struct {
    NoiseScale noise;
    size_t refitted_rows; /* At the last fit of all the rows together. */
    double spread;        /* Of the log weights then: see correction.h. */
} ModelFitState;

/* It points into itself, and so must stay where it is. */
typedef struct {
    ModelFitState state;
    Quadratic quadratic;
    Approximation approximation; /* Follows from those two. */
} ModelFit;

typedef enum {
    FIT_SETTLED,
    FIT_UNSETTLED, /* It was still changing. */
    FIT_USELESS    /* The model folds, or too many of its runs failed. */
} FitOutcome;

/* False if memory ran out. */
bool model_fit_init(ModelFit *fit, Arena *arena, size_t dimensions);

void model_fit_copy(ModelFit *target, const ModelFit *source);

/* Finds the approximation, once `state` and `quadratic` are copied in. */
boed_status model_fit_resume(ModelFit *fit, const boed_host *host);

/* Fits the last row, and leaves the others' fits as they are. The first row starts the fit. */
boed_status model_fit_add_row(ModelFit *fit, const boed_data *data, boed_stream stream,
                              FitOutcome *outcome);

/* Fits all the rows afresh, around the present approximation, and measures the spread. */
boed_status model_fit_refit(ModelFit *fit, const boed_data *data, boed_stream stream,
                            FitOutcome *outcome);

#endif
