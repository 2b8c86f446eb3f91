#include "evaluation/predictions.h"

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
} AtDesign;

static void at_design_free(void *pointer) {
    AtDesign *self = pointer;
    g_free(self->predictions);
    tally_clear(&self->tally);
    g_free(self);
}

Predictions *predictions_new(Predictor *predictor, Budget *budget, const double *latents,
                             const double *parameters, size_t particles) {
    Predictions *self = g_new(Predictions, 1);
    *self = (Predictions){.predictor = predictor,
                          .runtime = predictor_runtime(predictor),
                          .budget = budget,
                          .particles = particles,
                          .latents = latents,
                          .parameters = parameters,
                          .table =
                              g_hash_table_new_full(g_bytes_hash, g_bytes_equal,
                                                    (GDestroyNotify)g_bytes_unref, at_design_free)};
    self->further =
        g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, g_free);
    budget_allow(budget, NO_LIMIT);
    return self;
}

void predictions_free(Predictions *self) {
    if (self) {
        g_hash_table_unref(self->table);
        g_hash_table_unref(self->further);
        g_free(self);
    }
}

static AtDesign *find(Predictions *self, GBytes *key) {
    AtDesign *entry = g_hash_table_lookup(self->table, key);
    if (!entry) {
        entry = g_new0(AtDesign, 1);
        entry->link.data = entry;
        g_hash_table_insert(self->table, g_bytes_ref(key), entry);
    }
    return entry;
}

static size_t bytes_of(const Predictions *self, size_t particles) {
    return particles * self->runtime->study->outputs.count * sizeof(boed_prediction);
}

/* Also marks it as the latest used. */
static void resize(Predictions *self, AtDesign *entry, size_t count) {
    if (entry->count > 0) {
        g_queue_unlink(&self->held, &entry->link);
    }
    if (count > 0) {
        g_queue_push_tail_link(&self->held, &entry->link);
    }
    self->bytes += bytes_of(self, count) - bytes_of(self, entry->count);
    entry->predictions = g_realloc(entry->predictions, bytes_of(self, count));
    entry->count = count;
}

/* Under a budget nothing is dropped, since making a run again would break the limit. */
static void make_room(Predictions *self) {
    const size_t room =
        CLAMP(bytes_of(self, HELD_ENSEMBLES * self->particles), LEAST_HELD, MOST_HELD);
    while (self->budget->runs_left == NO_LIMIT && self->bytes > room) {
        AtDesign *oldest = self->held.head->data;
        if (oldest->wanted) {
            break;
        }
        resize(self, oldest, 0);
    }
}

static void charge(Predictions *self, AtDesign *entry, size_t particles) {
    Tally tally = {.retried = entry->tally.retried,
                   .lost = entry->tally.lost,
                   .model_warning = entry->tally.model_warning};
    for (; entry->charged < particles; entry->charged++) {
        tally.runs++;
        tally.failed +=
            isnan(
                entry->predictions[entry->charged * self->runtime->study->outputs.count].center) !=
            0;
    }
    tally.first_failure = tally.failed ? entry->tally.first_failure : NULL;
    tally.runs += tally.retried;
    budget_charge(self->budget, &tally);
    entry->tally.retried = entry->tally.lost = 0;
}

/* Runs each distinct entry up to `particles`; `designs` are in step with them. */
static bool extend(Predictions *self, Purpose purpose, AtDesign **entries, const double **designs,
                   size_t count, size_t step, size_t particles, size_t retries, GError **error) {
    const Study *study = self->runtime->study;
    g_autofree PredictionRequest *requests = g_new(PredictionRequest, count + 1);
    for (size_t i = 0; i < count; i++) {
        AtDesign *entry = entries[i];
        const size_t known = MIN(entry->count, particles);
        self->reused += known - MIN(known, entry->charged);
        self->changed |= known < particles;
        resize(self, entry, MAX(entry->count, particles));
        requests[i] =
            (PredictionRequest){.design = designs[i],
                                .step = step,
                                .latents = self->latents + known * study->prior.count,
                                .parameters = self->parameters + known * study->prior.count,
                                .count = particles - known,
                                .predictions = entry->predictions + known * study->outputs.count,
                                .tally = &entry->tally};
        entry->tally.runs = 0;
    }
    const bool done = predictor_predict(self->predictor, purpose, requests, count, retries, error);
    for (size_t i = 0; i < count; i++) {
        Tally *tally = &entries[i]->tally;
        if (done) {
            charge(self, entries[i], particles);
        } else if (requests[i].count > 0) {
            /* Runs are taken in order, so those that an interruption let through are kept. */
            resize(self, entries[i],
                   particles - requests[i].count + (tally->retried ? 0 : tally->runs));
        }
    }
    return done;
}

bool predictions_prepare(Predictions *self, Purpose purpose, const double *designs, size_t count,
                         size_t step, size_t particles, GError **error) {
    if (self->combined) {
        return self->combined->prepare(self, purpose, designs, count, step, particles, error);
    }
    g_autofree AtDesign **entries = g_new(AtDesign *, count + 1);
    g_autofree const double **chosen = g_new(const double *, count + 1);
    size_t distinct = 0;
    size_t cost = 0;
    for (size_t i = 0; i < count; i++) {
        const double *design = designs + i * self->runtime->study->space.count;
        g_autoptr(GBytes) key = input_key(self->runtime, design, step);
        AtDesign *entry = find(self, key);
        if (!entry->wanted) {
            entry->wanted = true;
            cost += particles - MIN(particles, entry->charged);
            chosen[distinct] = design;
            entries[distinct++] = entry;
        }
    }
    const bool done = budget_afford(self->budget, cost, error) &&
                      extend(self, purpose, entries, chosen, distinct, step, particles,
                             self->budget->runs_left - cost, error);
    make_room(self);
    for (size_t i = 0; i < distinct; i++) {
        entries[i]->wanted = false;
    }
    return done;
}

const boed_prediction *predictions_get(Predictions *self, Purpose purpose, const double *design,
                                       size_t step, size_t particles, GError **error) {
    if (self->combined) {
        return self->combined->get(self, purpose, design, step, particles, error);
    }
    g_autoptr(GBytes) key = input_key(self->runtime, design, step);
    return predictions_prepare(self, purpose, design, 1, step, particles, error)
               ? find(self, key)->predictions
               : NULL;
}

size_t predictions_charged(const Predictions *self, const double *design, size_t step) {
    if (self->combined) {
        return self->combined->charged(self, design, step);
    }
    g_autoptr(GBytes) key = input_key(self->runtime, design, step);
    const AtDesign *entry = g_hash_table_lookup(self->table, key);
    return entry ? entry->charged : 0;
}

/* Of the particles themselves, since the same rows need not give the same ones if a model errs. */
static char *particles_digest(const Predictions *self) {
    return g_compute_checksum_for_data(G_CHECKSUM_SHA256, (const guchar *)self->latents,
                                       self->particles * self->runtime->study->prior.count *
                                           sizeof(double));
}

void predictions_unpack(Predictions *self, GVariant *packed) {
    const char *digest = NULL;
    g_autoptr(GVariantIter) each = NULL;
    g_autofree char *own = particles_digest(self);
    g_variant_get(packed, "(&sa(ayadmsms))", &digest, &each);
    if (!g_str_equal(digest, own)) {
        return;
    }
    const size_t width = self->runtime->study->outputs.count * DOUBLES_PER_PREDICTION;
    GVariant *input = NULL;
    GVariant *predictions = NULL;
    const char *failure = NULL;
    const char *warning = NULL;
    while (g_variant_iter_loop(each, "(@ay@adm&sm&s)", &input, &predictions, &failure, &warning)) {
        g_autoptr(GBytes) key = g_bytes_new(g_variant_get_data(input), g_variant_get_size(input));
        AtDesign *entry = find(self, key);
        const size_t count = g_variant_n_children(predictions) / width;
        resize(self, entry, count);
        if (!doubles_unpack(predictions, entry->predictions, count * width)) {
            resize(self, entry, 0);
        }
        tally_add(&entry->tally,
                  &(Tally){.first_failure = (char *)failure, .model_warning = (char *)warning});
    }
}

void predictions_load(Predictions *self, const Cache *cache) {
    g_autoptr(GVariant) packed = cache_read(cache, "runs", PREDICTIONS_TYPE);
    if (packed) {
        predictions_unpack(self, packed);
    }
}

void predictions_save(const Predictions *self, const Cache *cache) {
    if (!cache || !self->changed || predictor_total(self->predictor)->lost > 0) {
        return;
    }
    GVariantBuilder all;
    g_variant_builder_init(&all, G_VARIANT_TYPE("a(ayadmsms)"));
    GHashTableIter each;
    void *key = NULL;
    void *value = NULL;
    for (g_hash_table_iter_init(&each, self->table); g_hash_table_iter_next(&each, &key, &value);) {
        const AtDesign *entry = value;
        if (entry->count > 0) {
            g_variant_builder_add(
                &all, "(@ay@admsms)", g_variant_new_from_bytes(G_VARIANT_TYPE("ay"), key, TRUE),
                doubles_pack(entry->predictions, bytes_of(self, entry->count) / sizeof(double)),
                entry->tally.first_failure, entry->tally.model_warning);
        }
    }
    g_autofree char *digest = particles_digest(self);
    cache_write(cache, "runs", g_variant_new(PREDICTIONS_TYPE, digest, &all));
}
