#include "loop/forecasts.h"

#include "loop/measurements.h"

#include <math.h>

enum {
    DOUBLES_PER_PREDICTION = sizeof(boed_prediction) / sizeof(double),
    /* With no budget, predictions are dropped beyond this many whole ensembles' worth, */
    HELD_ENSEMBLES = 32,
    /* kept within these bytes. */
    LEAST_HELD = 16 << 20,
    MOST_HELD = 256 << 20
};

typedef struct {
    GList link; /* In `held`, if it has predictions. */
    boed_prediction *predictions;
    size_t count, charged;
    bool wanted; /* It is part of the present request. */
    Tally tally; /* Of the runs made for it. */
} Forecast;

static void forecast_free(void *pointer) {
    Forecast *self = pointer;
    g_free(self->predictions);
    tally_clear(&self->tally);
    g_free(self);
}

Forecasts *forecasts_new(Runtime *runtime, const Ensemble *ensemble, Tally *charged) {
    Forecasts *self = g_new(Forecasts, 1);
    *self =
        (Forecasts){.runtime = runtime,
                    .ensemble = ensemble,
                    .table = g_hash_table_new_full(g_bytes_hash, g_bytes_equal,
                                                   (GDestroyNotify)g_bytes_unref, forecast_free),
                    .runs_left = SIZE_MAX,
                    .charged = charged};
    return self;
}

void forecasts_free(Forecasts *self) {
    if (self) {
        g_hash_table_unref(self->table);
        g_free(self);
    }
}

static Forecast *find(Forecasts *self, GBytes *key) {
    Forecast *forecast = g_hash_table_lookup(self->table, key);
    if (!forecast) {
        forecast = g_new0(Forecast, 1);
        forecast->link.data = forecast;
        g_hash_table_insert(self->table, g_bytes_ref(key), forecast);
    }
    return forecast;
}

static size_t bytes_of(const Forecasts *self, size_t particles) {
    return particles * self->ensemble->outputs * sizeof(boed_prediction);
}

/* Also marks it as the latest used. */
static void resize(Forecasts *self, Forecast *forecast, size_t count) {
    if (forecast->count > 0) {
        g_queue_unlink(&self->held, &forecast->link);
    }
    if (count > 0) {
        g_queue_push_tail_link(&self->held, &forecast->link);
    }
    self->bytes += bytes_of(self, count) - bytes_of(self, forecast->count);
    forecast->predictions = g_realloc(forecast->predictions, bytes_of(self, count));
    forecast->count = count;
}

/* Under a budget nothing is dropped, since making a run again would break the limit. */
static void make_room(Forecasts *self) {
    const size_t room =
        CLAMP(bytes_of(self, HELD_ENSEMBLES * self->ensemble->count), LEAST_HELD, MOST_HELD);
    while (self->runs_left == SIZE_MAX && self->bytes > room) {
        Forecast *oldest = self->held.head->data;
        if (oldest->wanted) {
            break;
        }
        resize(self, oldest, 0);
    }
}

static void spend(Forecasts *self, size_t runs) {
    if (self->runs_left != SIZE_MAX) {
        self->runs_left -= MIN(runs, self->runs_left);
    }
}

static bool afford(const Forecasts *self, size_t runs, GError **error) {
    return runs <= self->runs_left ||
           fault(error, BOED_EXHAUSTED, "the budget of model runs is spent; raise --budget");
}

static void charge(Forecasts *self, Forecast *forecast, size_t particles) {
    Tally tally = {.retried = forecast->tally.retried,
                   .lost = forecast->tally.lost,
                   .model_warning = forecast->tally.model_warning};
    for (; forecast->charged < particles; forecast->charged++) {
        tally.runs++;
        tally.failed +=
            isnan(forecast->predictions[forecast->charged * self->ensemble->outputs].center) != 0;
    }
    tally.first_failure = tally.failed ? forecast->tally.first_failure : NULL;
    tally.runs += tally.retried;
    tally_add(self->charged, &tally);
    spend(self, tally.runs);
    forecast->tally.retried = forecast->tally.lost = 0;
}

/* Runs each distinct forecast up to `particles`; `designs` are in step with them. */
static bool extend(Forecasts *self, Forecast **forecasts, const double **designs, size_t count,
                   size_t step, size_t particles, size_t retries, GError **error) {
    const Ensemble *ensemble = self->ensemble;
    g_autofree Runs *runs = g_new(Runs, count + 1);
    for (size_t i = 0; i < count; i++) {
        Forecast *forecast = forecasts[i];
        const size_t known = MIN(forecast->count, particles);
        self->reused += known - MIN(known, forecast->charged);
        self->changed |= known < particles;
        resize(self, forecast, MAX(forecast->count, particles));
        runs[i] = (Runs){.design = designs[i],
                         .step = step,
                         .parameters = ensemble->values + known * ensemble->parameters,
                         .count = particles - known,
                         .predictions = forecast->predictions + known * ensemble->outputs,
                         .tally = &forecast->tally};
        forecast->tally.runs = 0;
    }
    const bool done = simulator_run(self->runtime->simulator, runs, count, retries, error);
    for (size_t i = 0; i < count; i++) {
        Tally *tally = &forecasts[i]->tally;
        if (done) {
            charge(self, forecasts[i], particles);
        } else if (runs[i].count > 0) {
            /* Runs are taken in order, so those that an interruption let through are kept. */
            resize(self, forecasts[i],
                   particles - runs[i].count + (tally->retried ? 0 : tally->runs));
        }
    }
    return done;
}

bool forecasts_prepare(Forecasts *self, const double *designs, size_t count, size_t step,
                       size_t particles, GError **error) {
    g_autofree Forecast **forecasts = g_new(Forecast *, count + 1);
    g_autofree const double **chosen = g_new(const double *, count + 1);
    size_t distinct = 0;
    size_t cost = 0;
    for (size_t i = 0; i < count; i++) {
        const double *design = designs + i * self->runtime->study->space.count;
        g_autoptr(GBytes) key = input_key(self->runtime, design, step);
        Forecast *forecast = find(self, key);
        if (!forecast->wanted) {
            forecast->wanted = true;
            cost += particles - MIN(particles, forecast->charged);
            chosen[distinct] = design;
            forecasts[distinct++] = forecast;
        }
    }
    const bool done = afford(self, cost, error) && extend(self, forecasts, chosen, distinct, step,
                                                          particles, self->runs_left - cost, error);
    make_room(self);
    for (size_t i = 0; i < distinct; i++) {
        forecasts[i]->wanted = false;
    }
    return done;
}

const boed_prediction *forecasts_get(Forecasts *self, const double *design, size_t step,
                                     size_t particles, GError **error) {
    g_autoptr(GBytes) key = input_key(self->runtime, design, step);
    return forecasts_prepare(self, design, 1, step, particles, error) ? find(self, key)->predictions
                                                                      : NULL;
}

size_t forecasts_charged(const Forecasts *self, const double *design, size_t step) {
    g_autoptr(GBytes) key = input_key(self->runtime, design, step);
    const Forecast *forecast = g_hash_table_lookup(self->table, key);
    return forecast ? forecast->charged : 0;
}

bool forecasts_run_others(Forecasts *self, Runs *runs, size_t count, GError **error) {
    size_t cost = 0;
    for (size_t i = 0; i < count; i++) {
        runs[i].tally = self->charged;
        cost += runs[i].count;
    }
    const size_t before = self->charged->runs;
    const bool done =
        afford(self, cost, error) &&
        simulator_run(self->runtime->simulator, runs, count, self->runs_left - cost, error);
    spend(self, self->charged->runs - before);
    return done;
}

/* Of the particles themselves, since the same rows need not give the same ones if a model errs. */
static char *particles_digest(const Ensemble *ensemble) {
    return g_compute_checksum_for_data(G_CHECKSUM_SHA256, (const guchar *)ensemble->latents,
                                       ensemble->count * ensemble->parameters * sizeof(double));
}

void forecasts_unpack(Forecasts *self, GVariant *packed) {
    const char *digest = NULL;
    g_autoptr(GVariantIter) each = NULL;
    g_autofree char *own = particles_digest(self->ensemble);
    g_variant_get(packed, "(&sa(ayadmsms))", &digest, &each);
    if (!g_str_equal(digest, own)) {
        return;
    }
    const size_t width = self->ensemble->outputs * DOUBLES_PER_PREDICTION;
    GVariant *input = NULL;
    GVariant *predictions = NULL;
    const char *failure = NULL;
    const char *warning = NULL;
    while (g_variant_iter_loop(each, "(@ay@adm&sm&s)", &input, &predictions, &failure, &warning)) {
        g_autoptr(GBytes) key = g_bytes_new(g_variant_get_data(input), g_variant_get_size(input));
        Forecast *forecast = find(self, key);
        const size_t count = g_variant_n_children(predictions) / width;
        resize(self, forecast, count);
        if (!doubles_unpack(predictions, forecast->predictions, count * width)) {
            resize(self, forecast, 0);
        }
        tally_add(&forecast->tally,
                  &(Tally){.first_failure = (char *)failure, .model_warning = (char *)warning});
    }
}

void forecasts_load(Forecasts *self, const Cache *cache) {
    g_autoptr(GVariant) packed = cache_read(cache, "runs", FORECASTS_TYPE);
    if (packed) {
        forecasts_unpack(self, packed);
    }
}

void forecasts_save(const Forecasts *self, const Cache *cache) {
    if (!cache || !self->changed || self->runtime->simulator->total.lost > 0) {
        return;
    }
    GVariantBuilder all;
    g_variant_builder_init(&all, G_VARIANT_TYPE("a(ayadmsms)"));
    GHashTableIter each;
    void *key = NULL;
    void *value = NULL;
    for (g_hash_table_iter_init(&each, self->table); g_hash_table_iter_next(&each, &key, &value);) {
        const Forecast *forecast = value;
        if (forecast->count > 0) {
            g_variant_builder_add(&all, "(@ay@admsms)",
                                  g_variant_new_from_bytes(G_VARIANT_TYPE("ay"), key, TRUE),
                                  doubles_pack(forecast->predictions,
                                               bytes_of(self, forecast->count) / sizeof(double)),
                                  forecast->tally.first_failure, forecast->tally.model_warning);
        }
    }
    g_autofree char *digest = particles_digest(self->ensemble);
    cache_write(cache, "runs", g_variant_new(FORECASTS_TYPE, digest, &all));
}
