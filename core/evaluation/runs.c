#include "evaluation/runs.h"

#include "runtime/interrupt.h"

#include <math.h>

/* As a `sample`, it records only the first run. */
static void record(Runs *self, const Request *request, const Reply *reply, bool sample) {
    Reuse *reuse = &self->reuse;
    const RunSizes sizes = reuse->sizes;
    g_autofree double *inputs = g_new(double, sizes.inputs + sizes.outputs + 1);
    g_autofree const char **messages = g_new(const char *, request->count);
    const RunResults results = {
        .outputs = reply_outputs(reply),
        .derivatives = request->differentiate ? reply_derivatives(reply, request) : NULL,
        .outcomes = reply_outcomes(reply, request),
        .messages = messages,
        .warning = reply->warning[0] ? reply->warning : NULL};
    for (size_t row = 0; row < (sample ? 1 : request->count); row++) {
        const RunStatus status = (RunStatus)results.outcomes[row].status;
        /* Ctrl-C and a scheduler's signal reach the model too, which may fail of them. */
        if (status == RUN_LOST || (status == RUN_FAILED && interrupt_requested())) {
            continue;
        }
        messages[row] = reply_message(reply, request, row);
        memcpy(inputs, request_parameters(request) + row * sizes.parameters,
               sizes.parameters * sizeof(double));
        memcpy(inputs + sizes.parameters, request_design_of(request, row),
               sizes.designs * sizeof(double));
        inputs[sizes.parameters + sizes.designs] = (double)request->step;
        const StoredRun run = single_run_result(stored_run_of(inputs, sizes), sizes, &results, row,
                                                inputs + sizes.inputs + 1);
        (sample ? recorder_add_sample : recorder_add)(reuse->recorder, &run);
    }
}

static void on_task(void *listener, const Request *request, const Reply *reply) {
    Runs *self = listener;
    Reuse *reuse = &self->reuse;
    price_note(&reuse->price, request->count, reply->seconds);
    bool is_slow = false;
    for (size_t row = 0; row < request->count && reply->seconds > SLOW_SECONDS; row++) {
        is_slow |= reply_outcomes(reply, request)[row].seconds > SLOW_SECONDS;
    }
    if (is_slow) {
        self->is_slow = true;
    }
    for (size_t row = 0; interrupt_requested() && row < request->count; row++) {
        if (reply_outcomes(reply, request)[row].status != RUN_DONE) {
            self->failed_while_stopping = true;
        }
    }
    if (reuse->repeats.under_way) {
        return;
    }
    if (reuse->keeps_all || (is_slow && recorder_version(reuse->recorder))) {
        record(self, request, reply, false);
    } else if (self->takes_samples) {
        /* From tasks 1, 2, 4, 8 and so on, so that they are at several designs. */
        const size_t task = ++self->tasks;
        if ((task & (task - 1)) == 0 && task < (size_t)1 << MOST_SAMPLES) {
            record(self, request, reply, true);
        }
    }
}

static void set_up(Runs *self, Instance *executor) {
    const Model *model = self->model;
    const Study *study = model->study;
    const Signature *signature = study_run_signature(study);
    const RunSizes sizes = run_sizes(study, model->uses_step);
    Recorder *recorder = recorder_new(model);
    Reuse *reuse = &self->reuse;
    *reuse = (Reuse){.study = study,
                     .sizes = sizes,
                     .execution = {.model = model, .signature = signature, .left = &self->left},
                     .recorder = recorder,
                     .repeats = {.execution = &reuse->execution,
                                 .recorder = recorder,
                                 .sizes = sizes,
                                 .external = model->is_external,
                                 .changes_unseen = model->changes_unseen,
                                 .allowance = study->budget ? MOST_REPEATS : SIZE_MAX,
                                 .warnings = warnings_new()},
                     .giving_up = {.study = study, .sizes = sizes, .external = model->is_external},
                     .price = {.lock = PTHREAD_MUTEX_INITIALIZER},
                     .keeps_all = study->sweep.count > 0};
    Dispatch *dispatch = &reuse->execution.dispatch;
    dispatch_init(dispatch, executor, &model->runner);
    dispatch->on_task = on_task;
    dispatch->listener = self;
    reuse->price.workers = dispatch->capacity;
    runs_allow(self, study->max_runs);
}

Runs *runs_new(Runtime *runtime, GError **error) {
    Instance *executor = runtime->instances[BOED_KIND_EXECUTOR];
    const boed_executor *table = &executor->plugin->executor;
    bool served = false;
    if (table->serve &&
        !instance_result(executor, table->serve(executor->state, &runtime->model->runner, &served),
                         error)) {
        return NULL;
    }
    Runs *self = g_new(Runs, 1);
    *self = (Runs){.model = runtime->model, .served = served};
    if (!served) {
        set_up(self, executor);
    }
    return self;
}

void runs_free(Runs *self) {
    if (self) {
        recorder_free(self->reuse.recorder);
        repeats_clear(&self->reuse.repeats);
        dispatch_clear(&self->reuse.execution.dispatch);
        g_free(self->reuse.giving_up.first);
        g_free(self);
    }
}

bool runs_open(Runs *self, const Keeping *keeping, GError **error) {
    Reuse *reuse = &self->reuse;
    const Study *study = reuse->study;
    if (!recorder_open(reuse->recorder, keeping, error)) {
        return false;
    }
    repeats_recall(&reuse->repeats);
    reuse->price.say = keeping->say;
    reuse->keeps_all |= keeping->store && (self->model->is_external || study->keep_runs ||
                                           study->max_runs != SIZE_MAX);
    if (!keeping->store || !self->model->changes_unseen) {
        return true;
    }
    /* The cache is read before any run is asked for. */
    const bool tested = repeats_test_stored(&reuse->repeats, error);
    VersionRecord record = recorder_record(reuse->recorder);
    self->takes_samples = record.runs == 0 && runs_made(self) == 0;
    version_record_clear(&record);
    return tested;
}

static bool needs_care(const Runs *self) {
    const Reuse *reuse = &self->reuse;
    return reuse->keeps_all || self->model->is_external || self->is_slow ||
           recorder_has_runs(reuse->recorder);
}

/* A quick model's runs go straight to the executor, since looking for one costs more than making
 * it. The first few show which kind of model this is. */
static bool choose_road(Runs *self, const RunInputs *sets, size_t count, size_t retries,
                        RunReceiver *receiver, GError **error) {
    Execution *execution = &self->reuse.execution;
    Span first = {0};
    if (!needs_care(self) && isnan(execution->dispatch.seconds_per_run) && count > 0) {
        first.count = MIN(sets->count, execution->dispatch.capacity);
        if (!execution_make(execution, sets, &first, 1, retries, receiver, error)) {
            return false;
        }
        retries -= MIN(retries, execution->made - first.count);
    }
    if (needs_care(self)) {
        return reuse_make(&self->reuse, sets, count, first.count, retries, receiver, error);
    }
    g_autofree Span *spans = g_new(Span, count + 1);
    for (size_t i = 0; i < count; i++) {
        const size_t skipped = i == 0 ? first.count : 0;
        spans[i] = (Span){i, skipped, sets[i].count - skipped};
    }
    return execution_make(execution, sets, spans, count, retries, receiver, error);
}

static void explain_limit(Runs *self, GError **error) {
    const Study *study = self->reuse.study;
    const char *advice = "They are stored, so the same command goes on from there";
    if (study->max_runs == 0) {
        advice = "Allow some, or add runs with boed runs --import";
    } else if (!recorder_flush(self->reuse.recorder)) {
        advice = "They are not all stored, so the same command may get no further";
    }
    const bool is_flag = g_str_has_prefix(study_place(study, "max_runs"), "--");
    if (study->max_runs != SIZE_MAX) {
        g_clear_error(error);
        fault(error, BOED_FAILED, "the answer needs more than the %zu new model run%s that %s. %s",
              study->max_runs, plural(study->max_runs),
              is_flag ? "--max-runs allows" : "max_runs (or --max-runs) allows", advice);
    }
}

static bool begin(Runs *self, GError **error) {
    Reuse *reuse = &self->reuse;
    reuse->execution.at_limit = false;
    if (!reuse->giving_up.began) {
        reuse->giving_up.began = g_get_monotonic_time();
        if (self->model->is_external) {
            recorder_start(reuse->recorder);
        }
    }
    return repeats_test_stored(&reuse->repeats, error);
}

bool runs_make(Runs *self, const RunInputs *sets, size_t count, size_t retries,
               RunReceiver *receiver, GError **error) {
    Reuse *reuse = &self->reuse;
    if (!begin(self, error)) {
        return false;
    }
    size_t wanted = 0;
    for (size_t i = 0; i < count; i++) {
        wanted = reuse->study->sweep.count ? MAX(wanted, sets[i].count) : wanted + sets[i].count;
    }
    reuse->price.certain = wanted;
    reuse->price.allowed = *reuse->execution.left;
    const bool done = choose_road(self, sets, count, retries, receiver, error);
    if (!done && runs_at_limit(self)) {
        explain_limit(self, error);
    }
    return done;
}

void runs_keep_all(Runs *self) {
    self->reuse.keeps_all = self->reuse.price.emulated = true;
    self->reuse.price.likely = 0;
}

RunTable *runs_table(Runs *self, GError **error) {
    Reuse *reuse = &self->reuse;
    if (!begin(self, error)) {
        return NULL;
    }
    g_autoptr(GPtrArray) kept = recorder_list(reuse->recorder, RUNS_ALL, SIZE_MAX);
    reuse->taken += recorder_count_unseen(reuse->recorder, kept);
    RunTable *table = run_table_new(reuse->study, self->model->uses_step);
    for (size_t i = 0; i < kept->len; i++) {
        run_table_add_run(table, kept->pdata[i]);
    }
    return table;
}

void runs_allow(Runs *self, size_t runs) {
    *self->reuse.execution.left = runs;
}

void runs_share_limit(Runs *self, Runs *other) {
    self->reuse.execution.left = other->reuse.execution.left;
}

size_t runs_left(const Runs *self) {
    const size_t left = *self->reuse.execution.left;
    return left == SIZE_MAX ? left : left - repeats_due(&self->reuse.repeats);
}

bool runs_at_limit(const Runs *self) {
    return self->reuse.execution.at_limit;
}

void runs_expect(Runs *self, size_t runs) {
    self->reuse.price.likely = runs;
}

void runs_expect_more(Runs *self, size_t runs) {
    self->reuse.price.likely += self->reuse.price.emulated ? 0 : runs;
}

size_t runs_hold_back(Runs *self, size_t spare) {
    Repeats *repeats = &self->reuse.repeats;
    const size_t held = repeats->external || repeats->changes_unseen ? MIN(spare, MOST_REPEATS) : 0;
    repeats->allowance = MIN(repeats->allowance, held);
    return held;
}

size_t runs_made(const Runs *self) {
    return self->reuse.execution.made;
}

size_t runs_taken(const Runs *self) {
    return self->reuse.taken;
}

bool runs_may_be_cached(Runs *self) {
    const Reuse *reuse = &self->reuse;
    const bool never_worked = runs_made(self) > 0 && !reuse->execution.any_done;
    return !never_worked && !self->failed_while_stopping && !recorder_doubts(reuse->recorder) &&
           recorder_is_steady(reuse->recorder);
}

void runs_warn(Runs *self, bool any_failed, Warnings *warnings) {
    Reuse *reuse = &self->reuse;
    recorder_warn(reuse->recorder, warnings);
    repeats_warn(&reuse->repeats, warnings);
    VersionRecord record = recorder_record(reuse->recorder);
    if (any_failed && record.failed > 0 && record.failed < record.runs) {
        warnings_add(warnings, "stored failures",
                     "%zu failed run%s stored, and will not be tried again. If the fault was the "
                     "machine's, or you have mended it where boed cannot see, forget them with: "
                     "boed runs STUDY --forget failed",
                     record.failed, record.failed == 1 ? " is" : "s are");
    }
    version_record_clear(&record);
}
