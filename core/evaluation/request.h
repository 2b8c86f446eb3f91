/* A wish for predictions. */
#pragma once

#include "evaluation/tally.h"
#include "runtime/runtime.h"

#include <boed/noise.h>

typedef enum {
    PURPOSE_POSTERIOR, /* To compare particles with the data. */
    PURPOSE_SCORE,     /* To learn what a design would teach. */
    PURPOSE_TRUTH,     /* To make up a rehearsal's measurement. */
    PURPOSE_PREDICT,   /* To show a prediction, or to derive a quantity from it. */
    PURPOSE_COUNT
} Purpose;

/* Predictions that share a design. */
typedef struct {
    const double *design;
    size_t step, count;
    /* Both are count x parameters. PURPOSE_TRUTH gives the second alone. The others give the first,
     * and the second only to spare the prior's map, if they have it already. */
    const double *latents, *parameters;
    /* count x measured outputs, to fill. If it is NULL, the noise fails no run. */
    boed_prediction *predictions;
    /* count x the signature's outputs, to fill with the model's own values; or NULL. They are all
     * NaN where the model failed, and stand even where the noise is impossible. */
    double *outputs;
    /* count x measured outputs x parameters, of centers by latents, to fill; or NULL. */
    double *derivatives;
    Tally *tally; /* Where the runs are counted, besides the total. */
} PredictionRequest;

/* What tells one model input from another: the design, and the step if the model reads it. */
GBytes *input_key(const Runtime *runtime, const double *design, size_t step);
