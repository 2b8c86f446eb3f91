#include "loop/overview/fit.h"

#include "runtime/progress.h"

#include <math.h>

enum {
    /* New runs in all, unless that leaves each input fewer than the least. */
    ROW_RUNS = 4096,
    CURVE_RUNS = 8192,
    FEWEST_PARTICLES = 16,
    MOST_PARTICLES = 128,
    /* Simulated values: in all, and for one output at one input. They cost no runs. */
    ALL_DRAWS = 1 << 20,
    FEWEST_DRAWS = 256,
    MOST_DRAWS = 4096,
    /* A curve has this many points across the range, and up to this many at measured designs. */
    CURVE_POINTS = 21,
    MOST_EXTENSIONS = 24
};

/* Where bands are wanted: at `design`, but with the arrangement's variable at `along`. */
typedef struct {
    size_t series;
    double along;
    const double *design;
    size_t step;
    Purpose purpose;
    size_t particles; /* For PURPOSE_SCORE, those in hand. With none it leaves a gap. */
} Input;

static bool add_bands(Fit *self, const Input *input, size_t inputs, GError **error) {
    Campaign *campaign = self->campaign;
    const Study *study = campaign->study;
    g_autofree double *design = g_memdup2(input->design, study->space.count * sizeof(double));
    if (self->arrangement.along < study->space.count) {
        design[self->arrangement.along] = input->along;
    }
    const PredictiveRequest request = {
        .design = design,
        .step = input->step,
        .particles = input->particles,
        .draws = CLAMP(ALL_DRAWS / (inputs * study->outputs.count), FEWEST_DRAWS, MOST_DRAWS),
        .outputs = self->outputs,
        .as_counts = true};
    Bands bands = {.series = input->series, .along = input->along};
    const boed_prediction *predictions = NULL;
    /* The campaign holds on to predictions, but only those of measured outputs. */
    if (input->particles > 0 && input->purpose != PURPOSE_SCORE &&
        study->outputs.count < study->signature.outputs) {
        if (!predictive_find(campaign, input->purpose, &request, bands.outputs,
                             &campaign->budget.charged, error)) {
            return false;
        }
    } else if (input->particles == 0 ||
               (predictions = predictions_get(campaign->predictions, input->purpose, design,
                                              input->step, input->particles, error))) {
        predictive_from(campaign, &request, predictions, bands.outputs);
    } else {
        return false;
    }
    g_array_append_val(self->bands, bands);
    return true;
}

static Input input_of_row(const Fit *self, const Row *row) {
    return (Input){arrangement_series(&self->arrangement, self->campaign, row),
                   row_value(self->campaign, row, self->arrangement.along),
                   row->design,
                   row->step,
                   PURPOSE_POSTERIOR,
                   0};
}

static int by_place(const void *left, const void *right) {
    const Input *a = left, *b = right;
    if (a->series != b->series) {
        return a->series > b->series ? 1 : -1;
    }
    return (a->along > b->along) - (a->along < b->along);
}

/* Whether the gain map's designs lie along the only curve. */
static bool add_mapped(const Fit *self, const GainMap *gain_map, GArray *inputs) {
    const Campaign *campaign = self->campaign;
    const Study *study = campaign->study;
    const GPtrArray *series = self->arrangement.series;
    const size_t along = self->arrangement.along;
    bool fits = gain_map && gain_map->varying == 1 && gain_map->variables[0] == along &&
                series->len <= 1 && (series->len == 0 || !campaign->runtime->model->uses_step) &&
                (study->budget > 0 || study->outputs.count == study->signature.outputs);
    for (size_t v = 0; fits && v < study->space.count; v++) {
        const Variable *variable = &study->space.variables[v];
        fits =
            v == along ||
            (variable->low == variable->high &&
             (series->len == 0 || ((const Row *)series->pdata[0])->design[v] == gain_map->best[v]));
    }
    for (size_t i = 0; fits && i < gain_map->scores->len; i++) {
        const Score *score = gain_map_score(gain_map, i);
        const Input input = {0,
                             score->design[along],
                             score->design,
                             dataset_next_step(campaign->data),
                             PURPOSE_SCORE,
                             score->particles};
        g_array_append_val(inputs, input);
    }
    return fits;
}

/* Evenly spread over the variable's range, where the study allows. */
static void add_spread(const Fit *self, Input input, GArray *inputs) {
    Space *space = &self->campaign->study->space;
    const Variable *variable = &space->variables[self->arrangement.along];
    const size_t levels = variable->levels;
    const size_t count = levels ? MIN(levels, CURVE_POINTS) : CURVE_POINTS;
    g_autofree double *design = g_memdup2(input.design, space->count * sizeof(double));
    input.purpose = PURPOSE_PREDICT;
    for (size_t i = 0;
         (variable->low < variable->high || self->arrangement.series->len == 0) && i < count; i++) {
        input.along = design[self->arrangement.along] = variable_value(
            variable, levels ? ((double)spread_index(i, count, levels) + 0.5) / (double)levels
                             : (double)i / (double)(count - 1));
        if (space_allows(space, design)) {
            g_array_append_val(inputs, input);
        }
    }
}

/* Whether a curve through the gain map's designs, which are sorted, already passes this input. */
static bool is_mapped(const Fit *self, const GArray *inputs, const Input *wanted) {
    const bool discrete =
        self->campaign->study->space.variables[self->arrangement.along].levels > 0;
    for (guint i = 0; i < inputs->len; i++) {
        const Input *input = &g_array_index(inputs, Input, i);
        if (input->series == wanted->series && input->along >= wanted->along) {
            return input->purpose == PURPOSE_SCORE
                       ? input->particles > 0 && (input->along == wanted->along ||
                                                  (i > 0 && !discrete && input[-1].particles > 0))
                       : input->along == wanted->along;
        }
    }
    return false;
}

/* Carries one curve to its measured designs. */
static void add_measured(const Fit *self, size_t series, GArray *inputs) {
    const Measurements *measurements = self->campaign->posterior->measurements;
    g_autoptr(GArray) beyond = g_array_new(FALSE, FALSE, sizeof(Input));
    g_array_sort(inputs, by_place);
    for (size_t i = 0; i < measurements->rows->len; i++) {
        const Input input = input_of_row(self, measurements_row(measurements, i));
        if (input.series == series && g_array_index(measurements->same_as, size_t, i) == i &&
            !is_mapped(self, inputs, &input)) {
            g_array_append_val(beyond, input);
        }
    }
    g_array_sort(beyond, by_place);
    const size_t count = MIN(beyond->len, MOST_EXTENSIONS);
    for (size_t i = 0; i < count; i++) {
        g_array_append_val(inputs,
                           g_array_index(beyond, Input, spread_index(i, count, beyond->len)));
    }
}

/* Under a budget, a curve gets runs only at measured designs. `usual` stands in if there are none.
 */
static void add_curves(const Fit *self, const GainMap *gain_map, const double *usual,
                       GArray *inputs) {
    const GPtrArray *series = self->arrangement.series;
    const bool spread = !add_mapped(self, gain_map, inputs) && self->campaign->study->budget == 0;
    if (spread && series->len == 0) {
        add_spread(self, (Input){.design = usual, .step = dataset_next_step(self->campaign->data)},
                   inputs);
    }
    for (size_t s = 0; s < series->len; s++) {
        if (spread) {
            add_spread(self, input_of_row(self, series->pdata[s]), inputs);
        }
        add_measured(self, s, inputs);
    }
    g_array_sort(inputs, by_place);
}

static bool add_all(Fit *self, GArray *inputs, GError **error) {
    size_t fresh = 0, runs = ROW_RUNS;
    for (guint i = 0; i < inputs->len; i++) {
        fresh += g_array_index(inputs, Input, i).purpose != PURPOSE_SCORE;
        runs = g_array_index(inputs, Input, i).purpose == PURPOSE_PREDICT ? CURVE_RUNS : runs;
    }
    const size_t share = CLAMP(runs / MAX(fresh, 1), FEWEST_PARTICLES, MOST_PARTICLES);
    g_auto(Stage) stage = progress_begin("Predicting the data");
    for (guint i = 0; i < inputs->len; i++) {
        Input *input = &g_array_index(inputs, Input, i);
        if (input->purpose != PURPOSE_SCORE) {
            input->particles = MIN(share, self->campaign->ensemble->count);
        }
        progress_part(stage, self->campaign->runtime->instances[BOED_KIND_EXECUTOR], i,
                      inputs->len);
        if (!add_bands(self, input, inputs->len, error)) {
            return false;
        }
    }
    return true;
}

Fit *fit_new(Campaign *campaign, const GainMap *gain_map, GError **error) {
    const Space *space = &campaign->study->space;
    const GPtrArray *rows = campaign->posterior->measurements->rows;
    g_autoptr(Fit) self = g_new(Fit, 1);
    *self = (Fit){.campaign = campaign,
                  .outputs = MIN(campaign->study->signature.outputs, MOST_OUTPUTS_SHOWN),
                  .arrangement = arrangement_new(campaign),
                  .bands = g_array_new(FALSE, FALSE, sizeof(Bands))};
    g_autoptr(GArray) inputs = g_array_new(FALSE, FALSE, sizeof(Input));
    g_autofree double *usual = g_new(double, space->count);
    for (size_t v = 0; v < space->count; v++) {
        usual[v] = space->variables[v].low;
    }
    if (self->arrangement.is_curve) {
        add_curves(self, gain_map, usual, inputs);
    }
    for (guint i = 0; !self->arrangement.is_curve && i < rows->len; i++) {
        const Input input = input_of_row(self, rows->pdata[i]);
        g_array_append_val(inputs, input);
    }
    return add_all(self, inputs, error) ? g_steal_pointer(&self) : NULL;
}

void fit_free(Fit *self) {
    if (self) {
        arrangement_clear(&self->arrangement);
        g_array_unref(self->bands);
        g_free(self);
    }
}
