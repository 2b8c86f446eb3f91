/* What one ensemble's particles predict at each design asked about, held so that a design that is
 * scored again costs only the particles that it lacks. */
#pragma once

#include "evaluation/budget.h"
#include "store/cache.h"

typedef struct Predictions Predictions;

/* Stands in for the functions of these names below. */
typedef struct {
    bool (*prepare)(Predictions *self, Purpose purpose, const double *designs, size_t count,
                    size_t step, size_t particles, GError **error);
    const boed_prediction *(*get)(Predictions *self, Purpose purpose, const double *design,
                                  size_t step, size_t particles, GError **error);
    size_t (*charged)(const Predictions *self, const double *design, size_t step);
} PredictionsTable;

struct Predictions {
    /* NULL, unless these only combine other ensembles' predictions: see loop/comparison/. */
    const PredictionsTable *combined;
    Predictor *predictor;
    Runtime *runtime;
    Budget *budget;
    size_t particles;
    const double *latents, *parameters; /* particles x parameters */
    GHashTable *table;                  /* From input_key to AtDesign. */
    GQueue held;                        /* Those that hold predictions, least lately used first. */
    size_t bytes;                       /* Of those predictions. */
    size_t reused;                      /* Charged runs that came from the cache. */
    bool changed;
    GHashTable *further; /* See further_runs.h. */
    size_t further_bytes;
};

/* Borrows its arguments. The budget starts with no limit. */
Predictions *predictions_new(Predictor *predictor, Budget *budget, const double *latents,
                             const double *parameters, size_t particles);
void predictions_free(Predictions *self);

/* Readies the first `particles` particles' predictions at `count` designs. If that would pass the
 * budget, it runs nothing and fails with BOED_EXHAUSTED. */
bool predictions_prepare(Predictions *self, Purpose purpose, const double *designs, size_t count,
                         size_t step, size_t particles, GError **error);
/* The same for one design. The predictions last until the next call. */
const boed_prediction *predictions_get(Predictions *self, Purpose purpose, const double *design,
                                       size_t step, size_t particles, GError **error);
/* How many particles have been charged at a design. */
size_t predictions_charged(const Predictions *self, const double *design, size_t step);

#define PREDICTIONS_TYPE "(sa(ayadmsms))"
/* Does nothing if it was packed for another ensemble. */
void predictions_unpack(Predictions *self, GVariant *packed);
void predictions_load(Predictions *self, const Cache *cache);
void predictions_save(const Predictions *self, const Cache *cache);
