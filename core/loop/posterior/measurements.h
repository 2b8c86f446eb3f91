/* The data as a sampler sees them. */
#pragma once

#include "evaluation/predictor.h"
#include "study/dataset.h"

/* Predictions for rows that the sampler has yet to be shown: see row_predictions.c. */
typedef struct {
    GBytes *latents;
    size_t first_row, rows, next_row; /* The last is the first that has not been asked for. */
    boed_prediction *predictions;
} LookAhead;

typedef struct {
    /* First, so that its pointer leads back here. Its `rows` may be fewer than are held. */
    boed_data data;
    Predictor *predictor;
    Runtime *runtime;
    GPtrArray *rows;           /* Of Row, borrowed: those with something measured. */
    GArray *observed;          /* rows x outputs, on the working scale. */
    GArray *sides;             /* Of boed_side, in step with it. */
    const Row *first_censored; /* NULL if all are exact. */
    GArray *same_as;           /* Of size_t: see boed_data. */
    GArray *next_same;         /* Of size_t: the next row with the same input, or SIZE_MAX. */
    GArray *last_same;         /* Of size_t: the one before, or SIZE_MAX. */
    GArray *ceilings;          /* The most that each row can add to a log likelihood. */
    GHashTable *inputs;        /* From a model input to the latest row with it. */
    /* Added to a log density of the working scale, it gives one in the user's units. */
    double log_jacobian;
    /* Whether rows that are asked for together cost the model little more than one does. */
    bool rows_share_runs;
    LookAhead ahead;
    Tally *tally; /* Where the sampler's runs are counted. */
} Measurements;

/* The caller sets `data.host`, and its services. */
Measurements *measurements_new(Predictor *predictor);
void measurements_free(Measurements *self);

/* Ignores a row in which nothing was measured. */
void measurements_add(Measurements *self, const Row *row);
/* Lets the sampler see the first `rows` rows, and counts its runs in `tally`. */
const boed_data *measurements_show(Measurements *self, size_t rows, Tally *tally);
/* A checksum of all that the first `rows` rows tell the sampler. */
char *measurements_digest(const Measurements *self, size_t rows);

static inline const Row *measurements_row(const Measurements *self, size_t row) {
    return self->rows->pdata[row];
}
