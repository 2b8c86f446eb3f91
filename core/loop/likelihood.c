#include "loop/likelihood.h"

#include "loop/measurements.h"

#include <math.h>

/* Inputs are run a block at a time. Between blocks, latents that are out of the running leave. */
enum { BLOCKS = 16, BLOCK_PREDICTIONS = 1 << 16 };

static bool check_rows(const boed_data *data, size_t first_row, size_t rows, GError **error) {
    return (rows <= data->rows && first_row <= data->rows - rows) ||
           fault(error, BOED_FAILED, "the sampler '%s' asked for a row past the last of %zu",
                 instance_of(data->host)->plugin->common.name, data->rows);
}

static bool run_row(const Measurements *self, size_t row, const double *latents, size_t count,
                    boed_prediction *predictions, double *derivatives, GError **error) {
    if (!check_rows(&self->data, row, 1, error)) {
        return false;
    }
    g_autofree double *parameters = g_new(double, count * self->data.parameters);
    prior_map(&self->runtime->study->prior, latents, count, parameters);
    const Row *input = measurements_row(self, row);
    const Runs runs = {input->design, input->step, parameters, count,
                       predictions,   derivatives, self->tally};
    return simulator_run(self->runtime->simulator, &runs, 1, SIZE_MAX, error);
}

boed_status likelihood_predict(const boed_data *data, size_t row, const double *latents,
                               size_t count, boed_prediction *predictions) {
    GError *error = NULL;
    run_row((const Measurements *)data, row, latents, count, predictions, NULL, &error);
    return instance_relay(instance_of(data->host), error);
}

/* Turns one run's derivatives of outputs by parameters into those of centers by latents. */
static void apply_chain_rule(const Study *study, const double *latents,
                             const boed_prediction *prediction, double *derivatives) {
    static const double STEP = 1e-5;
    const Prior *prior = &study->prior;
    const size_t count = prior->count;
    g_autofree double *slopes = g_new(double, count);
    prior_scores(prior, latents, slopes);
    for (size_t p = 0; p < count; p++) {
        slopes[p] =
            (prior_value(prior, p, slopes[p] + STEP) - prior_value(prior, p, slopes[p] - STEP)) /
            (2 * STEP);
    }
    for (size_t output = 0; output < study->outputs.count; output++) {
        double *row = derivatives + output * count;
        const bool logarithmic = outputs_is_logarithmic(&study->outputs, output);
        for (size_t p = 0; p < count; p++) {
            row[p] *= slopes[p] * (logarithmic ? exp(-prediction[output].center) : 1);
        }
        /* The factor is lower triangular, so each entry needs only those from it onwards. */
        for (size_t latent = 0; prior->factor && latent < count; latent++) {
            double sum = 0;
            for (size_t p = latent; p < count; p++) {
                sum += row[p] * prior->factor[p * count + latent];
            }
            row[latent] = sum;
        }
    }
}

boed_status likelihood_differentiate(const boed_data *data, size_t row, const double *latents,
                                     size_t count, boed_prediction *predictions,
                                     double *derivatives) {
    const Measurements *self = (const Measurements *)data;
    const size_t outputs = data->noise->outputs;
    GError *error = NULL;
    if (run_row(self, row, latents, count, predictions, derivatives, &error)) {
        for (size_t i = 0; i < count; i++) {
            apply_chain_rule(self->runtime->study, latents + i * data->parameters,
                             predictions + i * outputs,
                             derivatives + i * outputs * data->parameters);
        }
    }
    return instance_relay(instance_of(data->host), error);
}

/* A sum over rows, for the latents that are still in the running. */
typedef struct {
    const Measurements *measurements;
    size_t end_row;
    size_t inputs;   /* Distinct ones among the rows. */
    size_t *leaders; /* The first row with each, latest input first. */
    double *hopes;   /* The most that the inputs from each onwards could add; then 0. */
    size_t alive;
    size_t *owners; /* Which latent each living one is. */
    double *parameters, *sums, *terms;
} Sum;

static void sum_clear(Sum *self) {
    g_free(self->leaders);
    g_free(self->hopes);
    g_free(self->owners);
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
    g_autofree Runs *runs = g_new(Runs, inputs);
    for (size_t i = 0; i < inputs; i++) {
        const Row *row = measurements_row(measurements, self->leaders[first + i]);
        runs[i] = (Runs){
            row->design, row->step,          self->parameters, self->alive, predictions + i * width,
            NULL,        measurements->tally};
    }
    if (!simulator_run(measurements->runtime->simulator, runs, inputs, SIZE_MAX, error)) {
        return false;
    }
    for (size_t i = 0; i < inputs; i++) {
        for (size_t row = self->leaders[first + i]; row < self->end_row;
             row = next_same(self, row)) {
            noise->log_likelihood(noise, measurements->data.observed + row * noise->outputs,
                                  runs[i].predictions, self->alive, self->terms);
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
        const size_t fitting = MAX(BLOCK_PREDICTIONS / (self->alive * outputs), 1);
        const size_t block = MIN((self->inputs + BLOCKS - 1) / BLOCKS, fitting);
        const size_t inputs = MIN(block, self->inputs - first);
        if (!add_block(self, first, inputs, error)) {
            return false;
        }
        first += inputs;
    }
    return true;
}

boed_status likelihood_of_rows(const boed_data *data, size_t first_row, size_t rows,
                               const double *latents, size_t count, const double *floors,
                               double *results) {
    GError *error = NULL;
    if (!check_rows(data, first_row, rows, &error) || count == 0) {
        return instance_relay(instance_of(data->host), error);
    }
    g_auto(Sum) sum = {.measurements = (const Measurements *)data,
                       .end_row = first_row + rows,
                       .alive = count,
                       .owners = g_new(size_t, count),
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
