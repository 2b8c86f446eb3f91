#include "loop/posterior/measurements.h"

#include "probability/prediction.h"
#include "runtime/random.h"

#include <math.h>

Measurements *measurements_new(Predictor *predictor) {
    Runtime *runtime = predictor_runtime(predictor);
    const Study *study = runtime->study;
    Measurements *self = g_new(Measurements, 1);
    *self = (Measurements){.data = {.size = sizeof(boed_data),
                                    .stream = random_stream(study->seed, STREAM_SAMPLER, 0),
                                    .particles = study->particles,
                                    .parameters = study->prior.count,
                                    .noise = noise_new(&study->outputs, 1)},
                           .predictor = predictor,
                           .runtime = runtime,
                           .rows_share_runs = runtime->model->shares != NULL,
                           .rows = g_ptr_array_new(),
                           .observed = g_array_new(FALSE, FALSE, sizeof(double)),
                           .sides = g_array_new(FALSE, FALSE, sizeof(boed_side)),
                           .same_as = g_array_new(FALSE, FALSE, sizeof(size_t)),
                           .next_same = g_array_new(FALSE, FALSE, sizeof(size_t)),
                           .last_same = g_array_new(FALSE, FALSE, sizeof(size_t)),
                           .ceilings = g_array_new(FALSE, FALSE, sizeof(double)),
                           .inputs = g_hash_table_new_full(g_bytes_hash, g_bytes_equal,
                                                           (GDestroyNotify)g_bytes_unref, NULL)};
    return self;
}

void measurements_free(Measurements *self) {
    if (self) {
        noise_free((boed_noise *)self->data.noise);
        g_ptr_array_unref(self->rows);
        g_array_unref(self->observed);
        g_array_unref(self->sides);
        g_array_unref(self->same_as);
        g_array_unref(self->next_same);
        g_array_unref(self->last_same);
        g_array_unref(self->ceilings);
        g_hash_table_unref(self->inputs);
        g_clear_pointer(&self->ahead.latents, g_bytes_unref);
        g_free(self->ahead.predictions);
        g_free(self);
    }
}

static void link_repeats(Measurements *self, const Row *row) {
    const size_t index = self->rows->len;
    const size_t none = SIZE_MAX;
    GBytes *key = input_key(self->runtime, row->design, row->step);
    void *latest = NULL;
    const bool repeats = g_hash_table_lookup_extended(self->inputs, key, NULL, &latest);
    const size_t before = repeats ? GPOINTER_TO_SIZE(latest) : none;
    const size_t first = repeats ? g_array_index(self->same_as, size_t, before) : index;
    if (repeats) {
        g_array_index(self->next_same, size_t, before) = index;
    }
    g_array_append_val(self->same_as, first);
    g_array_append_val(self->last_same, before);
    g_array_append_val(self->next_same, none);
    g_hash_table_insert(self->inputs, key, GSIZE_TO_POINTER(index));
}

/* Constant noise is the same for any run, so a made-up one that suits every family will do. */
static double ceiling_of(const Measurements *self, const Row *row, const double *observed) {
    Study *study = self->runtime->study;
    g_autofree double *parameters = g_new0(double, study->prior.count);
    g_autofree double *values = g_new(double, study->signature.outputs);
    g_autofree boed_prediction *prediction = g_new(boed_prediction, study->outputs.count);
    for (size_t i = 0; i < study->signature.outputs; i++) {
        values[i] = 0.5;
    }
    if (!self->data.noise->constant ||
        outputs_predict(&study->outputs, parameters, row->design, values, 1, prediction) > 0) {
        return INFINITY;
    }
    return noise_ceiling(self->data.noise, observed, row->sides, prediction);
}

void measurements_add(Measurements *self, const Row *row) {
    const Outputs *outputs = &self->runtime->study->outputs;
    g_autofree double *observed = g_new(double, outputs->count);
    bool measured = false;
    for (size_t i = 0; i < outputs->count; i++) {
        observed[i] = isnan(row->observed[i]) ? NAN : row->observed[i];
        measured |= !isnan(observed[i]);
        if (!isnan(observed[i]) && outputs_is_logarithmic(outputs, i)) {
            observed[i] = log(observed[i]);
            /* A tail's probability is the same on either scale. */
            self->log_jacobian -= row_side(row, i) == BOED_EXACT ? observed[i] : 0;
        }
    }
    if (measured) {
        const double ceiling = ceiling_of(self, row, observed);
        link_repeats(self, row);
        g_array_append_vals(self->observed, observed, (guint)outputs->count);
        for (size_t i = 0; i < outputs->count; i++) {
            const boed_side side = row_side(row, i);
            g_array_append_val(self->sides, side);
            self->first_censored = self->first_censored || !side ? self->first_censored : row;
        }
        g_array_append_val(self->ceilings, ceiling);
        g_ptr_array_add(self->rows, (Row *)row);
    }
}

const boed_data *measurements_show(Measurements *self, size_t rows, Tally *tally) {
    self->data.rows = rows;
    self->data.observed = (const void *)self->observed->data;
    self->data.sides = self->first_censored ? (const void *)self->sides->data : NULL;
    self->data.same_as = (const void *)self->same_as->data;
    self->tally = tally;
    return &self->data;
}

char *measurements_digest(const Measurements *self, size_t rows) {
    const size_t outputs = self->data.noise->outputs;
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);
    for (size_t i = 0; i < rows; i++) {
        const Row *row = measurements_row(self, i);
        g_autoptr(GBytes) key = input_key(self->runtime, row->design, row->step);
        g_checksum_update(sum, g_bytes_get_data(key, NULL), (gssize)g_bytes_get_size(key));
        g_checksum_update(sum, (const guchar *)&g_array_index(self->observed, double, i *outputs),
                          (gssize)(outputs * sizeof(double)));
        g_checksum_update(sum, (const guchar *)self->sides->data + i * outputs, (gssize)outputs);
    }
    return g_strdup(g_checksum_get_string(sum));
}
