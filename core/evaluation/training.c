#include "evaluation/training.h"

#include "base/number.h"
#include "evaluation/noise_width.h"
#include "probability/prediction.h"

#include <math.h>

enum { MOST_STANDOUTS = 7 };

/* An output that nobody measures is wanted to about this share of its range. */
static const double UNMEASURED_NOISE = 0.01;
/* In noise sds. */
static const double FLAT = 0.02, FAINT = 1, STANDING_OUT = 4;
/* In prior sds: a run beyond this is from some other study's prior. */
static const double OUT_OF_REACH = 1000;

GBytes *training_key(const Study *study, const double *parameters, const double *design) {
    GByteArray *key = g_byte_array_new();
    g_byte_array_append(key, (const guint8 *)parameters,
                        (guint)(study->prior.count * sizeof(double)));
    g_autofree double *rest = g_new0(double, study->space.count);
    sweep_leave_out(&study->sweep, design, study->space.count, rest);
    g_byte_array_append(key, (const guint8 *)rest, (guint)(study->space.count * sizeof(double)));
    return g_byte_array_free_to_bytes(key);
}

/* False if the run had other values of the fixed parameters. */
static bool find_unknowns(const Prior *prior, const double *given, double *parameters) {
    for (size_t p = 0; p < prior->model_count; p++) {
        if (!isnan(prior->fixed[p]) && given[p] != prior->fixed[p]) {
            return false;
        }
    }
    for (size_t p = 0; p < prior->count; p++) {
        parameters[p] = given[prior->positions[p]];
    }
    return true;
}

static bool is_in_reach(const double *input, size_t count) {
    bool near = true;
    for (size_t p = 0; p < count; p++) {
        near &= fabs(input[p]) < OUT_OF_REACH;
    }
    return near;
}

/* Probabilities that add up to 1 may pass it by rounding. */
static bool has_worked(const boed_shape *shape, const double *values) {
    bool worked = true;
    for (size_t k = 0; k < shape->outputs; k++) {
        worked &= isfinite(values[k]) && values[k] >= shape->output_low[k] - 4 * DBL_EPSILON &&
                  values[k] <= shape->output_high[k] + 4 * DBL_EPSILON;
    }
    return worked;
}

/* Leaves NaN where the noise is not known. */
static void find_noise(Outputs *outputs, const double *parameters, const double *design,
                       const double *values, double *noise) {
    g_autofree boed_prediction *predictions = g_new(boed_prediction, outputs->count);
    if (outputs_predict(outputs, parameters, design, values, 1, predictions) == 0) {
        for (size_t k = 0; k < outputs->count; k++) {
            noise[outputs->each[k].position] = noise_width(&outputs->each[k], &predictions[k]);
        }
    }
}

/* The run's rows, one for each swept value, start at `row`. */
static void add_run(Training *self, Study *study, const boed_shape *shape, const double *parameters,
                    const RunTable *table, size_t row) {
    const size_t width = study->outputs.model_count;
    double *values = self->values + self->count * shape->outputs;
    double *noise = self->noise + self->count * shape->outputs;
    for (size_t k = 0; k < shape->outputs; k++) {
        values[k] = run_table_outputs(table, row + k / width)[k % width];
    }
    const bool worked = has_worked(shape, values);
    bool partly = false;
    for (size_t k = 0; !worked && shape->outputs > width && k < shape->outputs; k += width) {
        partly |= isfinite(values[k]) != 0;
    }
    self->partly_failed += partly;
    for (size_t k = 0; k < shape->outputs; k++) {
        values[k] = worked ? CLAMP(values[k], shape->output_low[k], shape->output_high[k]) : NAN;
        noise[k] = NAN;
    }
    self->count++;
    for (size_t k = 0; worked && k < shape->outputs; k += width) {
        find_noise(&study->outputs, parameters, run_table_design(table, row + k / width),
                   values + k, noise + k);
    }
    if (!worked && self->failed++ == 0) {
        g_autofree char *at = values_text(study->prior.names, parameters, study->prior.count);
        g_autofree char *with = space_describe(&study->space, run_table_design(table, row));
        self->first_failure = g_strdup_printf("%s with %s", at, with);
    }
}

static void finish_output(Training *self, size_t output, size_t width, bool logarithmic) {
    double *values = self->values + output, *noise = self->noise + output;
    const size_t end = self->count * width;
    bool positive = true;
    for (size_t i = 0; i < end; i += width) {
        positive &= !(values[i] <= 0);
    }
    self->logged[output] = logarithmic && positive;
    double low = INFINITY, high = -INFINITY, finest = INFINITY, logs = 0, known = 0;
    for (size_t i = 0; i < end; i += width) {
        if (logarithmic) {
            noise[i] *= positive ? 1 : values[i];
            values[i] = positive ? log(values[i]) : values[i];
        }
        low = fmin(low, values[i]);
        high = fmax(high, values[i]);
        finest = fmin(finest, noise[i]);
        logs += noise[i] > 0 ? log(noise[i]) : 0;
        known += noise[i] > 0;
    }
    self->usual_noise[output] =
        known > 0 ? exp(logs / known)
                  : fmax(UNMEASURED_NOISE * high - UNMEASURED_NOISE * low, DBL_MIN);
    for (size_t i = 0; i < end; i += width) {
        noise[i] = isnan(values[i]) || noise[i] > 0 ? noise[i] : self->usual_noise[output];
    }
    self->flat &= !(high - low > FLAT * finest);
    self->faint &= !(high - low > FAINT * finest);
}

static void finish(Training *self, const Outputs *outputs, size_t width) {
    self->flat = self->faint = true;
    for (size_t k = 0; k < width; k++) {
        bool logarithmic = false;
        for (size_t m = 0; m < outputs->count; m++) {
            logarithmic |= outputs->each[m].position == k % outputs->model_count &&
                           outputs->each[m].logarithmic;
        }
        finish_output(self, k, width, logarithmic);
    }
}

static int by_value(const void *left, const void *right) {
    return (*(const double *)left > *(const double *)right) -
           (*(const double *)left < *(const double *)right);
}

/* For each run, how far its furthest output is from the median, in noise sds, and which that is. */
static void find_distances(const Training *self, size_t width, double *distances, size_t *outputs) {
    g_autofree double *sorted = g_new(double, self->count);
    for (size_t k = 0; k < width; k++) {
        size_t count = 0;
        for (size_t i = 0; i < self->count; i++) {
            sorted[count] = self->values[i * width + k];
            count += isnan(sorted[count]) == 0;
        }
        qsort(sorted, count, sizeof(double), by_value);
        for (size_t i = 0; i < self->count; i++) {
            const double own =
                fabs(self->values[i * width + k] - sorted[count / 2]) / self->noise[i * width + k];
            outputs[i] = own > distances[i] ? k : outputs[i];
            distances[i] = fmax(distances[i], own);
        }
    }
}

/* So few runs cannot show how the model behaves there, yet an emulator may be sure that they do. */
static void find_standouts(Training *self, const Study *study, size_t width, const RunTable *table,
                           const size_t *rows) {
    g_autofree double *distances = g_new0(double, self->count);
    g_autofree size_t *outputs = g_new0(size_t, self->count);
    const size_t variables = study->space.count,
                 most = MIN(MOST_STANDOUTS, (self->count - self->failed) / 3);
    find_distances(self, width, distances, outputs);
    self->standouts = g_new(double, MOST_STANDOUTS *variables);
    size_t differing = 0;
    for (size_t i = 0; i < self->count; i++) {
        differing += distances[i] > FAINT;
    }
    for (size_t i = 0; differing <= most && i < self->count; i++) {
        if (distances[i] > STANDING_OUT) {
            memcpy(self->standouts + self->standout_count++ * variables,
                   run_table_design(table, rows[i] + outputs[i] / study->outputs.model_count),
                   variables * sizeof(double));
        }
    }
}

void training_init(Training *self, Study *study, Coordinates *coordinates, const RunTable *table,
                   GHashTable *withheld) {
    const boed_shape *shape = &coordinates->shape;
    const size_t width = coordinates_count(coordinates);
    const size_t parts = MAX(study->sweep.count, 1), runs = table->count / parts;
    const size_t given = shape->parameters + study->space.count;
    *self = (Training){.inputs = g_new(double, runs *width + 1),
                       .originals = g_new(double, runs *given + 1),
                       .values = g_new(double, runs * shape->outputs + 1),
                       .noise = g_new(double, runs * shape->outputs + 1),
                       .logged = g_new(bool, shape->outputs),
                       .usual_noise = g_new(double, shape->outputs)};
    g_autofree double *parameters = g_new0(double, shape->parameters);
    g_autofree size_t *rows = g_new0(size_t, runs + 1);
    for (size_t run = 0; run < table->count; run += parts) {
        const double *design = run_table_design(table, run);
        double *input = self->inputs + self->count * width;
        if (!find_unknowns(&study->prior, run_table_parameters(table, run), parameters)) {
            continue;
        }
        coordinates_of_parameters(coordinates, parameters, 1, input);
        coordinates_of_design(coordinates, design, run_table_step(table, run),
                              input + shape->parameters);
        g_autoptr(GBytes) key = training_key(study, parameters, design);
        if (is_in_reach(input, shape->parameters) && !g_hash_table_contains(withheld, key)) {
            rows[self->count] = run;
            double *original = self->originals + self->count * given;
            memcpy(original, parameters, shape->parameters * sizeof(double));
            memcpy(original + shape->parameters, design, study->space.count * sizeof(double));
            add_run(self, study, shape, parameters, table, run);
        }
    }
    coordinates_fit_conditions(coordinates, self->inputs, self->count);
    finish(self, &study->outputs, shape->outputs);
    if (self->count > self->failed) {
        find_standouts(self, study, shape->outputs, table, rows);
    }
}

void training_clear(Training *self) {
    g_free(self->inputs);
    g_free(self->originals);
    g_free(self->values);
    g_free(self->noise);
    g_free(self->logged);
    g_free(self->standouts);
    g_free(self->usual_noise);
    g_free(self->first_failure);
    *self = (Training){0};
}

GHashTable *training_keys_new(void) {
    return g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, NULL);
}
