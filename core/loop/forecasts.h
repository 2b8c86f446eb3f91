/* What one ensemble's particles predict at each design asked about, so that no run is made twice.
 *
 * A run is *charged* the first time that this process wants it, whether it is then made or found in
 * the cache. Budgets and warnings go by charges, so the cache changes no answer. */
#pragma once

#include "loop/ensemble.h"

typedef struct {
    Runtime *runtime;
    const Ensemble *ensemble;
    GHashTable *table; /* From input_key to Forecast. */
    GQueue held;       /* The forecasts that hold predictions, least lately used first. */
    size_t bytes;      /* Of those predictions. */
    size_t runs_left;  /* How many more may be charged; SIZE_MAX with no budget. */
    Tally *charged;
    size_t reused; /* Charged runs that came from the cache. */
    bool changed;
} Forecasts;

Forecasts *forecasts_new(Runtime *runtime, const Ensemble *ensemble, Tally *charged);
void forecasts_free(Forecasts *self);

/* Readies the first `particles` particles' predictions at `count` designs. If that would pass the
 * budget, it runs nothing and fails with BOED_EXHAUSTED. */
bool forecasts_prepare(Forecasts *self, const double *designs, size_t count, size_t step,
                       size_t particles, GError **error);
/* The same for one design. The predictions last until the next call. */
const boed_prediction *forecasts_get(Forecasts *self, const double *design, size_t step,
                                     size_t particles, GError **error);
/* How many particles have been charged at a design. */
size_t forecasts_charged(const Forecasts *self, const double *design, size_t step);
/* Makes and charges runs of other particles, which are not kept. Their `tally` is ignored. */
bool forecasts_run_others(Forecasts *self, Runs *runs, size_t count, GError **error);

#define FORECASTS_TYPE "(sa(ayadmsms))"
/* Does nothing if it was packed for another ensemble. */
void forecasts_unpack(Forecasts *self, GVariant *packed);
void forecasts_load(Forecasts *self, const Cache *cache);
void forecasts_save(const Forecasts *self, const Cache *cache);
