#include "loop/comparison/model_average.h"

#include <math.h>

/* The runner-up has at least this many particles and this part of them, up to a third. */
enum { FEWEST = 32, SMALLEST_PART = 8 };

static const Study *study_of(const AveragedModel *model) {
    return model->predictions->runtime->study;
}

size_t model_average_count(const ModelAverage *self, size_t model, size_t particles) {
    size_t count = 0;
    for (size_t i = 0; i < particles; i++) {
        count += self->owners[i] == model;
    }
    return count;
}

/* Designs in the first model's order, in this one's. */
static double *own_designs(const AveragedModel *model, const double *designs, size_t count) {
    const size_t size = study_of(model)->space.count;
    double *own = g_new(double, count *size + 1);
    for (size_t i = 0; i < count * size; i++) {
        own[i] = designs[i - i % size + model->designs[i % size]];
    }
    return own;
}

static size_t cost_of(const AveragedModel *model, const double *designs, size_t count, size_t step,
                      size_t particles) {
    g_autoptr(GHashTable) seen =
        g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, NULL);
    size_t cost = 0;
    for (size_t i = 0; i < count; i++, designs += study_of(model)->space.count) {
        if (g_hash_table_add(seen, input_key(model->predictions->runtime, designs, step))) {
            cost +=
                particles - MIN(particles, predictions_charged(model->predictions, designs, step));
        }
    }
    return cost;
}

static bool prepare(Predictions *predictions, Purpose purpose, const double *designs, size_t count,
                    size_t step, size_t particles, GError **error) {
    const ModelAverage *self = (const ModelAverage *)predictions;
    g_autoptr(GPtrArray) own = g_ptr_array_new_with_free_func(g_free);
    size_t cost = 0;
    for (size_t m = 0; m < self->count; m++) {
        g_ptr_array_add(own, own_designs(&self->models[m], designs, count));
        cost += cost_of(&self->models[m], own->pdata[m], count, step,
                        model_average_count(self, m, particles));
    }
    bool done = budget_afford(predictions->budget, cost, error);
    for (size_t m = 0; done && m < self->count; m++) {
        const size_t share = model_average_count(self, m, particles);
        done = share == 0 || predictions_prepare(self->models[m].predictions, purpose,
                                                 own->pdata[m], count, step, share, error);
    }
    return done;
}

static const boed_prediction *get(Predictions *predictions, Purpose purpose, const double *design,
                                  size_t step, size_t particles, GError **error) {
    ModelAverage *self = (ModelAverage *)predictions;
    const size_t width = predictions->runtime->study->outputs.count;
    if (!prepare(predictions, purpose, design, 1, step, particles, error)) {
        return NULL;
    }
    self->gathered = g_renew(boed_prediction, self->gathered, particles * width);
    for (size_t m = 0; m < self->count; m++) {
        const AveragedModel *model = &self->models[m];
        const size_t share = model_average_count(self, m, particles);
        g_autofree double *own = own_designs(model, design, 1);
        const boed_prediction *next =
            share ? predictions_get(model->predictions, purpose, own, step, share, error) : NULL;
        if (share && !next) {
            return NULL;
        }
        for (size_t i = 0; next && i < particles; i++) {
            for (size_t k = 0; self->owners[i] == m && k < width; k++) {
                self->gathered[i * width + model->outputs[k]] = *next++;
            }
        }
    }
    return self->gathered;
}

static size_t charged(const Predictions *predictions, const double *design, size_t step) {
    const ModelAverage *self = (const ModelAverage *)predictions;
    g_autofree size_t *left = g_new0(size_t, self->count);
    for (size_t m = 0; m < self->count; m++) {
        g_autofree double *own = own_designs(&self->models[m], design, 1);
        left[m] = predictions_charged(self->models[m].predictions, own, step);
    }
    size_t particles = 0;
    while (particles < predictions->particles && left[self->owners[particles]]-- > 0) {
        particles++;
    }
    return particles;
}

static size_t *positions(char *const *own, char *const *first, size_t count) {
    size_t *found = g_new(size_t, count);
    for (size_t i = 0; i < count; i++) {
        found[i] = name_index(own[i], (const char *const *)first, count);
    }
    return found;
}

static bool is_same_constant(const Argument *one, const Argument *other) {
    return !one->expression && !other->expression && one->value == other->value;
}

static size_t likeliest(const ModelAverage *self, size_t except) {
    size_t best = except == 0;
    for (size_t m = 0; m < self->count; m++) {
        best =
            m != except && self->models[m].probability > self->models[best].probability ? m : best;
    }
    return best;
}

/* Each particle goes to the model that is furthest behind, so that any first few are fair. */
static void share_out(ModelAverage *self) {
    g_autofree double *given = g_new0(double, self->count);
    const double second = self->models[self->runner_up].probability;
    for (size_t i = 0; i < self->predictions.particles; i++) {
        const double all = (double)i + 1,
                     seconds = fmax(second * all, fmin(fmax(FEWEST, all / SMALLEST_PART), all / 3));
        double most = -INFINITY;
        for (size_t m = 0; m < self->count; m++) {
            const double due = m == self->runner_up
                                   ? seconds
                                   : (all - seconds) * self->models[m].probability / (1 - second);
            if (due - given[m] > most) {
                most = due - given[m];
                self->owners[i] = m;
            }
        }
        given[self->owners[i]]++;
    }
}

ModelAverage *model_average_new(Predictions *const *each, const double *probabilities, size_t count,
                                size_t particles, Budget *budget) {
    static const PredictionsTable TABLE = {prepare, get, charged};
    const Study *first = each[0]->runtime->study;
    ModelAverage *self = g_new(ModelAverage, 1);
    *self = (ModelAverage){.predictions = {.predictor = each[0]->predictor,
                                           .runtime = each[0]->runtime,
                                           .budget = budget,
                                           .particles = particles,
                                           .combined = &TABLE},
                           .count = count,
                           .models = g_new(AveragedModel, count),
                           .owners = g_new0(size_t, particles),
                           .same_noise = true};
    for (size_t m = 0; m < count; m++) {
        const Study *study = each[m]->runtime->study;
        self->models[m] = (AveragedModel){
            each[m], probabilities[m],
            positions(study->space.names, first->space.names, first->space.count),
            positions(study->outputs.names, first->outputs.names, first->outputs.count)};
        each[m]->budget = budget;
        for (size_t k = 0; k < first->outputs.count; k++) {
            const Output *own = &study->outputs.each[k];
            const Output *other = &first->outputs.each[self->models[m].outputs[k]];
            self->same_noise &= is_same_constant(&own->scale, &other->scale) &&
                                is_same_constant(&own->shape, &other->shape);
        }
    }
    self->runner_up = likeliest(self, likeliest(self, SIZE_MAX));
    share_out(self);
    budget_allow(budget, NO_LIMIT);
    return self;
}

void model_average_free(ModelAverage *self) {
    if (!self) {
        return;
    }
    for (AveragedModel *model = self->models; model < self->models + self->count; model++) {
        g_free(model->designs);
        g_free(model->outputs);
    }
    g_free(self->models);
    g_free(self->owners);
    g_free(self->gathered);
    g_free(self);
}

size_t model_average_fair_count(const ModelAverage *self, size_t particles) {
    const size_t own = model_average_count(self, self->runner_up, particles);
    const double probability = self->models[self->runner_up].probability;
    return MIN(own, (size_t)round((double)(particles - own) * probability / (1 - probability)));
}

double model_average_entropy(const ModelAverage *self) {
    double entropy = 0;
    for (size_t m = 0; m < self->count; m++) {
        const double probability = self->models[m].probability;
        entropy -= probability > 0 ? probability * log(probability) : 0;
    }
    return entropy;
}
