#include "check/emulators/known_function.h"

#include "check/support/check_study.h"
#include "runtime/pool.h"
#include "runtime/random.h"

#include <math.h>

static const double NO_LOW[OUTPUTS] = {-INFINITY, -INFINITY};
static const double NO_HIGH[OUTPUTS] = {INFINITY, INFINITY};

/* One coordinate of a Halton sequence, which covers the inputs evenly. */
static double coordinate(const boed_shape *shape, size_t point, size_t input) {
    static const size_t BASES[MOST_INPUTS] = {2, 3, 5};
    const size_t base = BASES[input % MOST_INPUTS];
    double share = 0, unit = 1;
    for (size_t rest = point + 1; rest > 0; rest /= base) {
        unit /= (double)base;
        share += unit * (double)(rest % base);
    }
    return input < shape->parameters ? 4 * share - 2 : share;
}

static void lay_out(KnownFunction *self, const Function *function) {
    const size_t parameters = function->parameters, designs = function->designs;
    self->shape = (boed_shape){sizeof self->shape, parameters,       designs, OUTPUTS,
                               self->input_low,    self->input_high, NO_LOW,  NO_HIGH};
    for (size_t d = 0; d < parameters + designs; d++) {
        self->input_low[d] = d < parameters ? -2 : 0;
        self->input_high[d] = d < parameters ? 2 : 1;
    }
    for (size_t at = 0; at < TEST_POINTS; at++) {
        const size_t set = at % TEST_SETS, design = at / TEST_SETS;
        double *point = self->points + at * MOST_INPUTS;
        for (size_t d = 0; d < parameters + designs; d++) {
            point[d] = coordinate(&self->shape, MOST_RUNS + (d < parameters ? set : design), d);
        }
        memcpy(self->parameters + set * parameters, point, parameters * sizeof(double));
        memcpy(self->designs + design * designs, point + parameters, designs * sizeof(double));
    }
}

KnownFunction *known_function_new(CheckContext *context, const Function *function, size_t threads,
                                  GError **error) {
    g_autoptr(KnownFunction) self = g_new0(KnownFunction, 1);
    self->context = context;
    lay_out(self, function);
    pool_set_threads(threads);
    self->study = check_study_new(context, error);
    if (!self->study) {
        return NULL;
    }
    check_input(context, "%s", function->about);
    Instance *emulator = self->emulator =
        instance_new(context->plugin, self->study, self->study->document, NULL, error);
    if (!emulator) {
        return NULL;
    }
    const boed_emulator *table = &context->plugin->emulator;
    boed_run_counts counts = {sizeof counts, function->runs, 1, SIZE_MAX};
    const boed_status status =
        table->accept ? table->accept(emulator->state, &emulator->host, &self->shape, &counts)
                      : BOED_OK;
    return instance_result(emulator, status, error) &&
                   known_function_fit(self, function, false, error)
               ? g_steal_pointer(&self)
               : NULL;
}

void known_function_free(KnownFunction *self) {
    if (self) {
        instance_free(self->emulator);
        study_free(self->study);
        g_free(self);
    }
}

bool known_function_fit(KnownFunction *self, const Function *function, bool provisional,
                        GError **error) {
    const size_t width = self->shape.parameters + self->shape.designs;
    const size_t distinct = function->twins ? function->runs / 2 : function->runs;
    for (size_t i = 0; i < function->runs; i++) {
        for (size_t d = 0; d < width; d++) {
            self->inputs[i * width + d] =
                coordinate(&self->shape, i < distinct ? i : i - distinct, d) +
                (i >= distinct && i % 2 ? 1e-12 : 0);
        }
        function->evaluate(self->inputs + i * width, self->values + i * OUTPUTS);
        for (size_t k = i * OUTPUTS; k < (i + 1) * OUTPUTS; k++) {
            self->noise[k] = isnan(self->values[k]) ? NAN : function->noise;
        }
    }
    for (size_t at = 0; at < TEST_POINTS; at++) {
        function->evaluate(self->points + at * MOST_INPUTS, self->truth + at * OUTPUTS);
    }
    Instance *emulator = self->emulator;
    const boed_runs runs = {.size = sizeof runs,
                            .host = &emulator->host,
                            .shape = &self->shape,
                            .stream = random_stream(self->study->seed, STREAM_EMULATOR, 0),
                            .count = function->runs,
                            .inputs = self->inputs,
                            .values = self->values,
                            .noise = self->noise,
                            .provisional = provisional};
    check_input(self->context, "%zu runs of %s", function->runs, function->about);
    return instance_result(emulator, emulator->plugin->emulator.fit(emulator->state, &runs), error);
}

static bool is_complete(const boed_query *query, GError **error) {
    const size_t count = query->output_count ? query->output_count : OUTPUTS;
    for (size_t at = 0; at < query->design_count * query->count; at++) {
        const size_t first = at * OUTPUTS + query->first_output;
        for (size_t i = first; i < first + count; i++) {
            if (!isfinite(query->values[i])) {
                return broken(error, "values[%zu] is not finite, or was not written", i);
            }
            if (query->errors && !(query->errors[i] >= 0)) {
                return broken(error, "errors[%zu] is negative or NaN, or was not written", i);
            }
        }
        if (!(query->failures[at] >= 0 && query->failures[at] <= 1)) {
            return broken(error, "failures[%zu] is %g, which is no chance", at,
                          query->failures[at]);
        }
    }
    return true;
}

bool known_function_ask(const KnownFunction *self, boed_query query, GError **error) {
    Instance *emulator = self->emulator;
    query.size = sizeof query;
    query.host = &emulator->host;
    for (size_t i = 0; i < query.design_count * query.count * OUTPUTS; i++) {
        query.values[i] = NAN;
        query.failures[i / OUTPUTS] = 0;
        if (query.errors) {
            query.errors[i] = NAN;
        }
    }
    return instance_result(emulator, emulator->plugin->emulator.predict(emulator->state, &query),
                           error) &&
           is_complete(&query, error);
}

bool known_function_answers(const KnownFunction *self, Answers *answers, GError **error) {
    return known_function_ask(self,
                              (boed_query){.count = TEST_SETS,
                                           .design_count = TEST_DESIGNS,
                                           .parameters = self->parameters,
                                           .designs = self->designs,
                                           .values = answers->values,
                                           .errors = answers->errors,
                                           .failures = answers->failures},
                              error);
}
