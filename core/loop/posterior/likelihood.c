#include "loop/posterior/likelihood.h"

#include "loop/posterior/row_predictions.h"

#include <math.h>

/* Inputs are run a block at a time. Between blocks, latents that are out of the running leave.
 * Rows that share the model's work go together, as far as memory allows. */
enum { BLOCKS = 16, BLOCK_PREDICTIONS = 1 << 16, SHARED_PREDICTIONS = 1 << 20 };

/* A sum over rows, for the latents that are still in the running. */
typedef struct {
    const Measurements *measurements;
    size_t end_row;
    size_t inputs;   /* Distinct ones among the rows. */
    size_t *leaders; /* The first row with each, latest input first. */
    double *hopes;   /* The most that the inputs from each onwards could add; then 0. */
    size_t alive;
    size_t *owners; /* Which latent each living one is. */
    double *latents, *parameters, *sums, *terms;
} Sum;

static void sum_clear(Sum *self) {
    g_free(self->leaders);
    g_free(self->hopes);
    g_free(self->owners);
    g_free(self->latents);
    g_free(self->parameters);
    g_free(self->sums);
    g_free(self->terms);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Sum, sum_clear)

static size_t next_same(const Sum *self, size_t row) {
    return g_array_index(self->measurements->next_same, size_t, row);
}

/* Later rows come first: they were chosen to tell the particles apart. */
static void find_inputs(Sum *self, size_t first_row) {
    const Measurements *measurements = self->measurements;
    self->leaders = g_new(size_t, self->end_row - first_row);
    for (size_t row = self->end_row; row-- > first_row;) {
        const size_t before = g_array_index(measurements->last_same, size_t, row);
        if (before == SIZE_MAX || before < first_row) {
            self->leaders[self->inputs++] = row;
        }
    }
    self->hopes = g_new0(double, self->inputs + 1);
    for (size_t i = self->inputs; i-- > 0;) {
        self->hopes[i] = self->hopes[i + 1];
        for (size_t row = self->leaders[i]; row < self->end_row; row = next_same(self, row)) {
            self->hopes[i] += g_array_index(measurements->ceilings, double, row);
        }
    }
}

static void drop_hopeless(Sum *self, double hope, const double *floors) {
    const size_t width = self->measurements->data.parameters;
    size_t kept = 0;
    for (size_t i = 0; i < self->alive; i++) {
        if (!(self->sums[i] > -INFINITY) ||
            (floors && self->sums[i] + hope < floors[self->owners[i]])) {
            continue;
        }
        if (kept < i) {
            self->owners[kept] = self->owners[i];
            self->sums[kept] = self->sums[i];
            memcpy(self->latents + kept * width, self->latents + i * width, width * sizeof(double));
            memcpy(self->parameters + kept * width, self->parameters + i * width,
                   width * sizeof(double));
        }
        kept++;
    }
    self->alive = kept;
}

static bool add_block(Sum *self, size_t first, size_t inputs, GError **error) {
    const Measurements *measurements = self->measurements;
    const boed_noise *noise = measurements->data.noise;
    const size_t width = self->alive * noise->outputs;
    g_autofree boed_prediction *predictions = g_new(boed_prediction, inputs * width);
    g_autofree PredictionRequest *requests = g_new(PredictionRequest, inputs);
    for (size_t i = 0; i < inputs; i++) {
        const Row *row = measurements_row(measurements, self->leaders[first + i]);
        requests[i] = (PredictionRequest){.design = row->design,
                                          .step = row->step,
                                          .count = self->alive,
                                          .latents = self->latents,
                                          .parameters = self->parameters,
                                          .predictions = predictions + i * width,
                                          .tally = measurements->tally};
    }
    if (!predictor_predict(measurements->predictor, PURPOSE_POSTERIOR, requests, inputs, SIZE_MAX,
                           error)) {
        return false;
    }
    for (size_t i = 0; i < inputs; i++) {
        for (size_t row = self->leaders[first + i]; row < self->end_row;
             row = next_same(self, row)) {
            noise->sided_log_likelihood(noise, measurements->data.observed + row * noise->outputs,
                                        boed_row_sides(&measurements->data, row),
                                        requests[i].predictions, self->alive, self->terms);
            for (size_t j = 0; j < self->alive; j++) {
                self->sums[j] += self->terms[j];
            }
        }
    }
    return true;
}

static bool add_all(Sum *self, const double *floors, GError **error) {
    const size_t outputs = self->measurements->data.noise->outputs;
    for (size_t first = 0; first < self->inputs;) {
        drop_hopeless(self, self->hopes[first], floors);
        if (self->alive == 0) {
            break;
        }
        const bool share = self->measurements->rows_share_runs;
        const size_t room = share ? SHARED_PREDICTIONS : BLOCK_PREDICTIONS;
        const size_t fitting = MAX(room / (self->alive * outputs), 1);
        const size_t block = share ? fitting : MIN((self->inputs + BLOCKS - 1) / BLOCKS, fitting);
        const size_t inputs = MIN(block, self->inputs - first);
        if (!add_block(self, first, inputs, error)) {
            return false;
        }
        first += inputs;
    }
    return true;
}

static boed_status log_likelihood(const boed_data *data, size_t first_row, size_t rows,
                                  const double *latents, size_t count, const double *floors,
                                  double *results) {
    GError *error = NULL;
    if (!rows_check(data, first_row, rows, &error) || count == 0) {
        return instance_relay(instance_of(data->host), error);
    }
    g_auto(Sum) sum = {.measurements = (const Measurements *)data,
                       .end_row = first_row + rows,
                       .alive = count,
                       .owners = g_new(size_t, count),
                       .latents = g_memdup2(latents, count * data->parameters * sizeof(double)),
                       .parameters = g_new(double, count * data->parameters),
                       .sums = g_new0(double, count),
                       .terms = g_new(double, count)};
    prior_map(&sum.measurements->runtime->study->prior, latents, count, sum.parameters);
    find_inputs(&sum, first_row);
    for (size_t i = 0; i < count; i++) {
        sum.owners[i] = i;
    }
    add_all(&sum, floors, &error);
    for (size_t i = 0; i < count; i++) {
        results[i] = -INFINITY;
    }
    for (size_t i = 0; i < sum.alive; i++) {
        results[sum.owners[i]] = isnan(sum.sums[i]) ? -INFINITY : sum.sums[i];
    }
    return instance_relay(instance_of(data->host), error);
}

static boed_status unexplained(const boed_data *data, size_t row) {
    const Measurements *self = (const Measurements *)data;
    const Tally *total = predictor_total(self->predictor);
    const char *place = measurements_row(self, MIN(row, self->rows->len - 1))->place;
    GError *error = NULL;
    if (total->first_failure) {
        fault(&error, BOED_FAILED,
              "%s: no particle can explain this row, and %zu of %zu model runs failed. The first "
              "was at %s",
              place, total->failed, total->runs, total->first_failure);
    } else {
        fault(&error, BOED_FAILED,
              "%s: no particle can explain this row. Check its values, or widen the priors or the "
              "noise.",
              place);
    }
    return instance_relay(instance_of(data->host), error);
}

void likelihood_offer(Measurements *measurements) {
    boed_data *data = &measurements->data;
    data->log_likelihood = log_likelihood;
    data->unexplained = unexplained;
    row_predictions_offer(measurements);
}
