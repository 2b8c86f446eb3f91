#include "check/emulators/suite.h"

#include "check/support/check_study.h"
#include "runtime/instance.h"

#include <math.h>

enum { RUNS = 16 };

static bool check_line(CheckContext *context, GError **error) {
    static const double LOW[] = {-INFINITY}, HIGH[] = {INFINITY};
    static const boed_shape SHAPE = {sizeof SHAPE, 1, 0, 1, LOW, HIGH, LOW, HIGH};
    g_autoptr(Study) study = check_study_new(context, error);
    g_autoptr(Instance) instance =
        study ? instance_new(context->plugin, study, study->document, NULL, error) : NULL;
    if (!instance) {
        return false;
    }
    double inputs[RUNS], noise[RUNS];
    for (size_t i = 0; i < RUNS; i++) {
        inputs[i] = 4.0 * (double)i / (RUNS - 1) - 2;
        noise[i] = 1;
    }
    const boed_emulator *table = &context->plugin->emulator;
    const boed_host *host = &instance->host;
    boed_run_counts counts = {sizeof counts, RUNS, 1, SIZE_MAX};
    const boed_runs runs = {sizeof runs, host, &SHAPE, 0, RUNS, inputs, inputs, noise, 0, NULL, 0};
    const double at = 1;
    double value = NAN, failure = 0;
    const boed_query query = {sizeof query, host, 1, 1, &at, &at, &value, NULL, &failure, 0, 0};
    check_input(context, "%d runs of y = u", RUNS);
    return (!table->accept ||
            instance_result(instance, table->accept(instance->state, host, &SHAPE, &counts),
                            error)) &&
           instance_result(instance, table->fit(instance->state, &runs), error) &&
           instance_result(instance, table->predict(instance->state, &query), error) &&
           (fabs(value - at) < 0.2 || broken(error, "it predicts %g at u = 1", value));
}

const Check EMULATOR_CHECKS[] = {{"line", check_line,
                                  "Between runs that lie on a line, predictions are near it",
                                  "Fill query->values from the runs of the last fit.", true},
                                 {0}};
