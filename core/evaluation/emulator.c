#include "evaluation/emulator.h"

#include "evaluation/noise_width.h"
#include "probability/prediction.h"
#include "runtime/fingerprint.h"
#include "runtime/random.h"

#include <math.h>

enum { LEAST_RUNS = 16, RUNS_PER_INPUT = 3, AT_ONCE = 4 };

/* A predicted count or probability keeps this far from its ends, where data would be impossible. */
static const double MARGIN = 1e-12;
/* In noise sds: an error that stands for "not known". */
static const double HUGE_ERROR = 1e9;
/* In prior sds: no parameter is further out, even one that has overflowed. */
static const double FARTHEST = 1e6;

static const boed_emulator *table_of(const Emulator *self) {
    return &self->instance->plugin->emulator;
}

Emulator *emulator_new(Runtime *runtime, GError **error) {
    Emulator *self = g_new(Emulator, 1);
    Instance *instance = runtime->instances[BOED_KIND_EMULATOR];
    *self = (Emulator){.runtime = runtime,
                       .instance = instance,
                       .unshared = noise_unshared(&runtime->study->outputs),
                       .withheld = training_keys_new(),
                       .focus = g_array_new(FALSE, FALSE, sizeof(double))};
    coordinates_init(&self->coordinates, runtime->study, runtime->model->uses_step);
    const size_t spread = RUNS_PER_INPUT * (coordinates_count(&self->coordinates) + 1);
    boed_run_counts *counts = &self->counts;
    *counts = (boed_run_counts){sizeof *counts, MAX(LEAST_RUNS, spread), AT_ONCE, SIZE_MAX};
    if (table_of(self)->accept &&
        !instance_result(instance,
                         table_of(self)->accept(instance->state, &instance->host,
                                                &self->coordinates.shape, counts),
                         error)) {
        emulator_free(self);
        return NULL;
    }
    counts->least_runs = MAX(counts->least_runs, 2);
    counts->at_once = MAX(counts->at_once, 1);
    return self;
}

void emulator_free(Emulator *self) {
    if (self) {
        coordinates_clear(&self->coordinates);
        training_clear(&self->training);
        g_hash_table_unref(self->withheld);
        g_array_unref(self->focus);
        g_free(self->unshared);
        g_free(self->identity);
        g_free(self);
    }
}

void emulator_take(Emulator *self, const RunTable *table) {
    training_clear(&self->training);
    training_init(&self->training, self->runtime->study, &self->coordinates, table, self->withheld);
}

void emulator_scale(const Emulator *self, const ModelInput *inputs, size_t count, double *scaled) {
    const Coordinates *coordinates = &self->coordinates;
    for (size_t i = 0; i < count; i++, scaled += coordinates_count(coordinates)) {
        coordinates_of_parameters(coordinates, inputs[i].parameters, 1, scaled);
        coordinates_of_design(coordinates, inputs[i].design, inputs[i].step,
                              scaled + coordinates->shape.parameters);
    }
}

void emulator_focus(Emulator *self, const ModelInput *inputs, size_t count) {
    g_array_set_size(self->focus, (guint)(count * coordinates_count(&self->coordinates)));
    emulator_scale(self, inputs, count, (void *)self->focus->data);
}

static void add_doubles(GChecksum *sum, const double *values, size_t count) {
    if (count > 0) {
        g_checksum_update(sum, (const guchar *)values, (gssize)(count * sizeof(double)));
    }
}

static char *identify(const Emulator *self, const boed_runs *runs) {
    const size_t inputs = coordinates_count(&self->coordinates);
    const GPtrArray *lines = self->instance->document->entries;
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_MD5);
    for (size_t i = 0; i < lines->len; i++) {
        const Entry *line = lines->pdata[i];
        if (g_str_equal(line->section, kind_name(BOED_KIND_EMULATOR))) {
            fingerprint_add_text(sum, line->key);
            fingerprint_add_text(sum, line->value);
        }
    }
    add_doubles(sum, runs->inputs, runs->count * inputs);
    add_doubles(sum, runs->values, runs->count * runs->shape->outputs);
    add_doubles(sum, runs->focus, runs->focus_count * inputs);
    return g_strdup(g_checksum_get_string(sum));
}

bool emulator_fit(Emulator *self, bool provisional, GError **error) {
    const Training *training = &self->training;
    const bool focused = training->count > self->counts.most_runs;
    const boed_runs runs = {
        .size = sizeof runs,
        .host = &self->instance->host,
        .shape = &self->coordinates.shape,
        .stream = random_stream(self->runtime->study->seed, STREAM_EMULATOR, 0),
        .count = training->count,
        .inputs = training->inputs,
        .values = training->values,
        .noise = training->noise,
        .focus_count = focused ? self->focus->len / coordinates_count(&self->coordinates) : 0,
        .focus = (const void *)self->focus->data,
        .provisional = provisional && self->identity};
    g_autofree char *identity = identify(self, &runs);
    if (g_strcmp0(identity, self->identity) == 0 && (provisional || !self->provisional)) {
        return true;
    }
    g_clear_pointer(&self->identity, g_free);
    warnings_clear(self->instance->warnings);
    if (!instance_result(self->instance, table_of(self)->fit(self->instance->state, &runs),
                         error)) {
        return false;
    }
    self->identity = g_steal_pointer(&identity);
    self->provisional = runs.provisional;
    return true;
}

static bool check_answer(const Emulator *self, const boed_query *query, GError **error) {
    const size_t width = self->coordinates.shape.outputs;
    for (size_t run = 0; run < query->design_count * query->count; run++) {
        const size_t first = run * width + query->first_output;
        for (size_t i = first; i < first + query->output_count; i++) {
            if (isnan(query->values[i]) || (query->errors && !(query->errors[i] >= 0))) {
                return fault(
                    error, BOED_FAILED,
                    "the emulator '%s' gave a prediction or an error that is not a number; "
                    "try it with boed check",
                    self->instance->plugin->common.name);
            }
        }
    }
    return true;
}

/* Fills the query's arrays for `query.count` sets of parameters at each input's design. */
static bool ask(const Emulator *self, const ModelInput *inputs, boed_query query, GError **error) {
    const boed_shape *shape = &self->coordinates.shape;
    g_autofree double *parameters = g_new(double, query.count * shape->parameters);
    g_autofree double *designs = g_new0(double, query.design_count * shape->designs + 1);
    coordinates_of_parameters(&self->coordinates, inputs->parameters, query.count, parameters);
    for (size_t i = 0; i < query.count * shape->parameters; i++) {
        parameters[i] = CLAMP(parameters[i], -FARTHEST, FARTHEST);
    }
    for (size_t i = 0; i < query.design_count; i++) {
        coordinates_of_design(&self->coordinates, inputs[i].design, inputs[i].step,
                              designs + i * shape->designs);
    }
    memset(query.failures, 0, query.design_count * query.count * sizeof(double));
    query.size = sizeof query;
    query.host = &self->instance->host;
    query.parameters = parameters;
    query.designs = designs;
    query.output_count = self->runtime->study->outputs.model_count;
    return instance_result(self->instance, table_of(self)->predict(self->instance->state, &query),
                           error) &&
           check_answer(self, &query, error);
}

/* Where a design's outputs start among the plugin's. */
static size_t first_output(const Emulator *self, const double *design) {
    const Study *study = self->runtime->study;
    size_t part = 0;
    sweep_find(&study->sweep, design, NULL, &part, NULL);
    return part * study->outputs.model_count;
}

/* The same as `ask`, with arrays as wide as the model's outputs at one design. */
static bool ask_part(const Emulator *self, const ModelInput *inputs, boed_query query,
                     GError **error) {
    const Study *study = self->runtime->study;
    const size_t width = study->outputs.model_count, all = self->coordinates.shape.outputs;
    if (study->sweep.count == 0) {
        return ask(self, inputs, query, error);
    }
    g_autofree double *wide = g_new(double, (query.errors ? 2 : 1) * query.count * all);
    for (size_t d = 0, part = 0; d < query.design_count; d++) {
        const boed_query own = {.count = query.count,
                                .design_count = 1,
                                .values = wide,
                                .errors = query.errors ? wide + query.count * all : NULL,
                                .failures = query.failures + d * query.count,
                                .first_output = first_output(self, inputs[d].design)};
        if (!sweep_find(&study->sweep, inputs[d].design, NULL, &part, error) ||
            !ask(self, &inputs[d], own, error)) {
            return false;
        }
        for (size_t i = 0; i < query.count; i++) {
            const size_t to = (d * query.count + i) * width, from = i * all + own.first_output;
            memcpy(query.values + to, own.values + from, width * sizeof(double));
            if (query.errors) {
                memcpy(query.errors + to, own.errors + from, width * sizeof(double));
            }
        }
    }
    return true;
}

static double user_value(const Emulator *self, size_t output, double value) {
    const boed_shape *shape = &self->coordinates.shape;
    if (self->training.logged[output]) {
        return exp(CLAMP(value, -700, 700));
    }
    const double low = shape->output_low[output] + MARGIN,
                 high = shape->output_high[output] - MARGIN;
    return CLAMP(value, low, high);
}

bool emulator_predict(const Emulator *self, const ModelInput *inputs, size_t designs, size_t count,
                      double *outputs, GError **error) {
    const size_t width = self->runtime->study->outputs.model_count;
    g_autofree double *failures = g_new(double, designs *count);
    const boed_query query = {
        .count = count, .design_count = designs, .values = outputs, .failures = failures};
    if (!ask_part(self, inputs, query, error)) {
        return false;
    }
    for (size_t d = 0; d < designs; d++) {
        const size_t first = first_output(self, inputs[d].design);
        for (size_t run = d * count; run < (d + 1) * count; run++, outputs += width) {
            for (size_t k = 0; k < width; k++) {
                outputs[k] = failures[run] > 0.5 ? NAN : user_value(self, first + k, outputs[k]);
            }
        }
    }
    return true;
}

static void fill_guesses(const Emulator *self, const ModelInput *input, double *values,
                         const double *errors, Guess *guesses) {
    Outputs *outputs = &self->runtime->study->outputs;
    const size_t first = first_output(self, input->design);
    g_autofree boed_prediction *predictions = g_new(boed_prediction, outputs->count);
    for (size_t k = 0; k < outputs->model_count; k++) {
        const double noise = self->training.usual_noise[first + k];
        guesses[k] = (Guess){values[k], fmin(errors[k], HUGE_ERROR * noise), noise};
        values[k] = user_value(self, first + k, values[k]);
    }
    if (outputs_predict(outputs, input->parameters, input->design, values, 1, predictions) > 0) {
        return;
    }
    for (size_t m = 0; m < outputs->count; m++) {
        const Output *output = &outputs->each[m];
        Guess *guess = &guesses[output->position];
        if (output->logarithmic && !self->training.logged[first + output->position]) {
            guess->error /= values[output->position];
        }
        guess->value = predictions[m].center;
        guess->noise = noise_width(output, &predictions[m]) * self->unshared[m];
        guess->error = fmin(guess->error, HUGE_ERROR * guess->noise);
    }
}

bool emulator_guess(const Emulator *self, const ModelInput *inputs, size_t count, Guess *guesses,
                    double *failures, GError **error) {
    const size_t width = self->runtime->study->outputs.model_count;
    const size_t parameters = self->coordinates.shape.parameters;
    for (size_t first = 0, end = 1; first < count; first = end++) {
        /* Neighbours at one design are asked for together. */
        while (end < count && inputs[end].design == inputs[first].design &&
               inputs[end].step == inputs[first].step &&
               inputs[end].parameters == inputs[end - 1].parameters + parameters) {
            end++;
        }
        g_autofree double *values = g_new(double, (end - first) * width);
        g_autofree double *errors = g_new(double, (end - first) * width);
        const boed_query query = {.count = end - first,
                                  .design_count = 1,
                                  .values = values,
                                  .errors = errors,
                                  .failures = failures + first};
        if (!ask_part(self, inputs + first, query, error)) {
            return false;
        }
        for (size_t i = first; i < end; i++) {
            fill_guesses(self, &inputs[i], values + (i - first) * width,
                         errors + (i - first) * width, guesses + i * width);
        }
    }
    return true;
}

static double *plugin_weights(const Emulator *self, const Shortlist *list) {
    const Outputs *outputs = &self->runtime->study->outputs;
    const size_t width = outputs->model_count, all = self->coordinates.shape.outputs;
    double *weights = g_new0(double, list->count *all);
    for (size_t i = 0; i < list->count; i++) {
        const size_t first = first_output(self, list->inputs[i].design);
        double *own =
            memcpy(weights + i * all + first, list->weights + i * width, width * sizeof(double));
        for (size_t m = 0; m < outputs->count; m++) {
            const size_t k = outputs->each[m].position;
            if (outputs->each[m].logarithmic && !self->training.logged[first + k]) {
                own[k] *= exp(-2 * list->guesses[i * width + k].value);
            }
        }
        for (size_t k = 0; k < width; k++) {
            own[k] = isnan(own[k]) ? 0 : fmin(own[k], DBL_MAX);
        }
    }
    return weights;
}

bool emulator_choose(const Emulator *self, const Shortlist *list, size_t wanted, size_t *chosen,
                     GError **error) {
    g_autofree double *inputs = g_new(double, list->count *coordinates_count(&self->coordinates));
    g_autofree double *weights = plugin_weights(self, list);
    g_autofree bool *taken = g_new0(bool, list->count);
    emulator_scale(self, list->inputs, list->count, inputs);
    const boed_shortlist shortlist = {sizeof shortlist, &self->instance->host, list->count, inputs,
                                      weights,          list->failure_weights, wanted,      chosen};
    memset(chosen, 0xff, wanted * sizeof *chosen);
    if (!instance_result(self->instance, table_of(self)->choose(self->instance->state, &shortlist),
                         error)) {
        return false;
    }
    for (size_t i = 0; i < wanted; i++) {
        if (chosen[i] >= list->count || taken[chosen[i]]) {
            return fault(error, BOED_FAILED,
                         "the emulator '%s' chose a run twice, or one that was not on offer; try "
                         "it with boed check",
                         self->instance->plugin->common.name);
        }
        taken[chosen[i]] = true;
    }
    return true;
}
