#include "loop/overview/fit.h"

#include "loop/rehearsal/truth.h"
#include "runtime/progress.h"
#include "runtime/random.h"

#include <math.h>

enum {
    /* Runs at measured designs: in all, unless that leaves each fewer than the least. */
    ROW_RUNS = 4096,
    FEWEST_PARTICLES = 16,
    MOST_PARTICLES = 128,
    /* Simulated values: in all, and for one output at one input. They cost no runs. */
    ALL_DRAWS = 1 << 20,
    FEWEST_DRAWS = 256,
    MOST_DRAWS = 4096,
    /* A curve is carried to this many measured designs that the gain map does not reach. */
    MOST_EXTENSIONS = 24
};

static Interval interval_of(double *values, size_t count) {
    if (count == 0) {
        return (Interval){NAN, NAN, NAN};
    }
    sort_doubles(values, count);
    return (Interval){sorted_quantile(values, count, 0.05), sorted_quantile(values, count, 0.5),
                      sorted_quantile(values, count, 0.95)};
}

static double model_value(const Outputs *outputs, size_t output, const boed_prediction *run) {
    if (outputs_family(outputs, output) == BOED_BINOMIAL) {
        return run->center * run->shape;
    }
    return outputs_is_logarithmic(outputs, output) ? exp(run->center) : run->center;
}

/* Every input gets the same noise draws, so that bands are smooth. */
static Bands summarize(const Fit *self, const Campaign *campaign, const GPtrArray *runs,
                       size_t inputs) {
    const Outputs *outputs = &campaign->study->outputs;
    const size_t wanted = CLAMP(ALL_DRAWS / (inputs * outputs->count), FEWEST_DRAWS, MOST_DRAWS);
    const size_t draws = runs->len ? MAX(wanted / runs->len, 1) * runs->len : 0;
    const boed_stream stream = random_stream(campaign->study->seed, STREAM_DISPLAY, 0);
    g_autofree double *observed = g_new(double, outputs->count);
    g_autofree double *values = g_new(double, self->outputs *draws + 1);
    for (size_t i = 0; i < draws; i++) {
        simulate_measurement(campaign, runs->pdata[i % runs->len], stream, i, observed);
        for (size_t k = 0; k < self->outputs; k++) {
            values[k * draws + i] = observed[k];
        }
    }
    Bands bands = {0};
    for (size_t k = 0; k < self->outputs; k++) {
        double *own = values + k * draws;
        bands.measurement[k] = interval_of(own, draws);
        for (size_t i = 0; i < runs->len; i++) {
            own[i] = model_value(outputs, k, (const boed_prediction *)runs->pdata[i] + k);
        }
        bands.model[k] = interval_of(own, runs->len);
    }
    return bands;
}

/* One of `inputs` in all. With no particles it leaves a gap. */
static bool add_bands(Fit *self, Campaign *campaign, Purpose purpose, const double *design,
                      size_t step, size_t particles, size_t inputs, GError **error) {
    const size_t outputs = campaign->study->outputs.count;
    const boed_prediction *predictions =
        particles ? predictions_get(campaign->predictions, purpose, design, step, particles, error)
                  : NULL;
    if (particles && !predictions) {
        return false;
    }
    g_autoptr(GPtrArray) runs = g_ptr_array_new();
    for (size_t i = 0; i < particles; i++) {
        if (!isnan(predictions[i * outputs].center)) {
            g_ptr_array_add(runs, (void *)(predictions + i * outputs));
        }
    }
    Bands bands = summarize(self, campaign, runs, inputs);
    bands.along = design[0];
    g_array_append_val(self->bands, bands);
    return true;
}

static bool add_rows(Fit *self, Campaign *campaign, const GPtrArray *rows, size_t most,
                     GError **error) {
    const size_t count = MIN(rows->len, most);
    const size_t share = CLAMP(ROW_RUNS / MAX(count, 1), FEWEST_PARTICLES, MOST_PARTICLES);
    g_auto(Stage) stage = progress_begin("Predicting the data");
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        const Row *row = rows->pdata[spread_index(i, count, rows->len)];
        progress_part(stage, campaign->runtime->instances[BOED_KIND_EXECUTOR], i, count);
        done = add_bands(self, campaign, PURPOSE_POSTERIOR, row->design, row->step,
                         MIN(share, campaign->ensemble->count), count, error);
    }
    return done;
}

static int by_along(const void *left, const void *right) {
    const double a = ((const Bands *)left)->along;
    const double b = ((const Bands *)right)->along;
    return (a > b) - (a < b);
}

static int by_design(const void *left, const void *right) {
    const double a = (*(const Row *const *)left)->design[0];
    const double b = (*(const Row *const *)right)->design[0];
    return (a > b) - (a < b);
}

/* Whether a curve through the gain map's designs says what is predicted at `value`. */
static bool reaches(const GainMap *gain_map, double value) {
    const bool discrete = gain_map->campaign->study->space.variables->levels > 0;
    for (size_t i = 0; i < gain_map->scores->len; i++) {
        const Score *score = gain_map_score(gain_map, i);
        if (score->design[0] >= value) {
            return score->particles > 0 &&
                   (score->design[0] == value || (i > 0 && !discrete && score[-1].particles > 0));
        }
    }
    return false;
}

static bool add_curve(Fit *self, const GainMap *gain_map, GError **error) {
    Campaign *campaign = gain_map->campaign;
    const Measurements *measurements = campaign->posterior->measurements;
    g_autoptr(GPtrArray) beyond = g_ptr_array_new();
    for (size_t i = 0; i < measurements->rows->len; i++) {
        const Row *row = measurements_row(measurements, i);
        if (g_array_index(measurements->same_as, size_t, i) == i &&
            !reaches(gain_map, row->design[0])) {
            g_ptr_array_add(beyond, (void *)row);
        }
    }
    g_ptr_array_sort(beyond, by_design);
    for (size_t i = 0; i < gain_map->scores->len; i++) {
        const Score *score = gain_map_score(gain_map, i);
        if (!add_bands(self, campaign, PURPOSE_SCORE, score->design,
                       dataset_next_step(campaign->data), score->particles, gain_map->scores->len,
                       error)) {
            return false;
        }
    }
    const bool done = add_rows(self, campaign, beyond, MOST_EXTENSIONS, error);
    g_array_sort(self->bands, by_along);
    return done;
}

Fit *fit_new(const GainMap *gain_map, GError **error) {
    Campaign *campaign = gain_map->campaign;
    const GPtrArray *rows = campaign->posterior->measurements->rows;
    g_autoptr(Fit) self = g_new(Fit, 1);
    *self = (Fit){.outputs = MIN(campaign->study->outputs.count, MOST_OUTPUTS_SHOWN),
                  .is_curve = campaign->study->space.count == 1 &&
                              (!campaign->runtime->model->uses_step || rows->len == 0),
                  .bands = g_array_new(FALSE, FALSE, sizeof(Bands))};
    const bool done = self->is_curve ? add_curve(self, gain_map, error)
                                     : add_rows(self, campaign, rows, SIZE_MAX, error);
    return done ? g_steal_pointer(&self) : NULL;
}

void fit_free(Fit *self) {
    if (self) {
        g_array_unref(self->bands);
        g_free(self);
    }
}
