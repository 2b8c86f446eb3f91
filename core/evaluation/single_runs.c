#include "evaluation/single_runs.h"

#include "base/number.h"

typedef struct {
    RunReceiver receiver; /* First, so that its pointer leads back here. */
    RunSizes sizes;
    SingleRun *const *runs;
    size_t *starts; /* Each set's first run. */
    double *blank;
    SingleRunsJudge judge;
    void *context;
    GError *verdict;
    const Execution *execution;
} Work;

StoredRun single_run_result(StoredRun key, RunSizes sizes, const RunResults *results, size_t row,
                            double *blank) {
    const RunOutcome *outcome = &results->outcomes[row];
    StoredRun run = key;
    run.outputs = results->outputs + row * sizes.outputs;
    run.derivatives =
        results->derivatives ? results->derivatives + row * sizes.outputs * sizes.parameters : NULL;
    run.failed = outcome->status != RUN_DONE;
    run.seconds = outcome->seconds;
    run.message = results->messages ? results->messages[row] : NULL;
    run.warning = results->warning;
    if (run.message || outcome->status == RUN_LOST) {
        run.outputs = numbers_blank(blank, sizes.outputs);
    }
    return run;
}

static void take(RunReceiver *receiver, const RunResults *results) {
    Work *self = (Work *)receiver;
    for (size_t row = 0; row < results->count; row++) {
        SingleRun *run = self->runs[self->starts[results->set] + results->first + row];
        const RunStatus status = (RunStatus)results->outcomes[row].status;
        if (status == RUN_RETRIED) {
            run->retried++;
            if (results->warning) {
                run->retry_warning = g_intern_string(results->warning);
            }
            continue;
        }
        const StoredRun result =
            single_run_result(run->key, self->sizes, results, row, self->blank);
        run->result = stored_run_copy(&result, self->sizes);
        run->lost = status == RUN_LOST;
        if (self->judge && !self->verdict) {
            self->judge(self->context, run, &self->verdict);
        }
    }
}

static bool may_continue(RunReceiver *receiver, GError **error) {
    Work *self = (Work *)receiver;
    /* A run that worked beside the failures is reason enough to go on. */
    if (!self->verdict || self->execution->any_done) {
        return true;
    }
    g_propagate_error(error, g_steal_pointer(&self->verdict));
    return false;
}

static bool share_a_design(const SingleRun *one, const SingleRun *other, RunSizes sizes) {
    return one->differentiate == other->differentiate &&
           memcmp(one->key.inputs + sizes.parameters, other->key.inputs + sizes.parameters,
                  (sizes.inputs - sizes.parameters) * sizeof(double)) == 0;
}

bool single_runs_make(Execution *execution, RunSizes sizes, SingleRun *const *runs, size_t count,
                      size_t retries, SingleRunsJudge judge, void *context, GError **error) {
    g_autofree double *parameters = g_new(double, count *sizes.parameters + 1);
    g_autofree double *blank = g_new(double, sizes.outputs);
    g_autofree RunInputs *sets = g_new(RunInputs, count + 1);
    g_autofree Span *spans = g_new(Span, count + 1);
    g_autofree size_t *starts = g_new(size_t, count + 1);
    const bool uses_step = sizes.inputs > sizes.parameters + sizes.designs;
    size_t used = 0;
    for (size_t i = 0; i < count; i++) {
        const double *inputs = runs[i]->key.inputs;
        memcpy(parameters + i * sizes.parameters, inputs, sizes.parameters * sizeof(double));
        if (i == 0 || runs[i]->step != runs[i - 1]->step ||
            !share_a_design(runs[i], runs[i - 1], sizes)) {
            sets[used] = (RunInputs){.design = inputs + sizes.parameters,
                                     .step = uses_step ? (size_t)inputs[sizes.inputs - 1]
                                                       : MAX(runs[i]->step, 1),
                                     .parameters = parameters + i * sizes.parameters,
                                     .differentiate = runs[i]->differentiate};
            spans[used] = (Span){used, 0, 0};
            starts[used++] = i;
        }
        spans[used - 1].count = ++sets[used - 1].count;
    }
    Work work = {{take, may_continue}, sizes, runs, starts, blank, judge, context, NULL, execution};
    execution->cautious = judge != NULL;
    const bool done = execution_make(execution, sets, spans, used, retries, &work.receiver, error);
    execution->cautious = false;
    g_clear_error(&work.verdict);
    return done;
}

char *run_describe(const StoredRun *run, const Study *study) {
    const Signature *signature = &study->signature;
    g_autofree char *parameters =
        values_text(signature->parameter_names, run->inputs, signature->parameters);
    GString *text = g_string_new(parameters);
    const double *value = run->inputs + signature->parameters;
    const char *separator = " with ";
    for (size_t i = 0; i < study->space.count; i++) {
        if (study->sweep.count == 0 || i != study->sweep.variable) {
            g_string_append_printf(text, "%s%s = %s", separator, study->space.names[i],
                                   variable_text(&study->space.variables[i], *value++).text);
            separator = ", ";
        }
    }
    return g_string_free(text, FALSE);
}
