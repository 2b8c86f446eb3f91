#include "evaluation/predictor.h"

#include "base/number.h"
#include "evaluation/chain_rule.h"
#include "evaluation/emulation.h"
#include "evaluation/runs.h"
#include "probability/prediction.h"
#include "runtime/fingerprint.h"

#include <math.h>

/* A model that has never yet worked is given up after this many failed runs and seconds, or after
 * this many lost runs. A quick one gets to try every design. */
enum { HOPELESS_RUNS = 256, HOPELESS_SECONDS = 5, HOPELESS_LOST_RUNS = 8 };

struct Predictor {
    Runtime *runtime;
    Runs *runs;
    Emulation *emulation;
    Tally total;
    size_t runs_for[PURPOSE_COUNT], failed; /* Of the runs that it made. */
    gint64 began;                           /* When the first run did. */
};

Predictor *predictor_new(Runtime *runtime, GError **error) {
    g_autoptr(Predictor) self = g_new(Predictor, 1);
    *self = (Predictor){.runtime = runtime, .runs = runs_new(runtime, error)};
    if (!self->runs) {
        return NULL;
    }
    if (runtime->model->stored_only) {
        runs_allow(self->runs, 0);
    }
    if (runtime->instances[BOED_KIND_EMULATOR] && !self->runs->served) {
        runs_keep_all(self->runs);
        self->emulation = emulation_new(runtime, error);
        return self->emulation ? g_steal_pointer(&self) : NULL;
    }
    return g_steal_pointer(&self);
}

void predictor_free(Predictor *self) {
    if (self) {
        emulation_free(self->emulation);
        runs_free(self->runs);
        tally_clear(&self->total);
        g_free(self);
    }
}

Runtime *predictor_runtime(const Predictor *self) {
    return self->runtime;
}

bool predictor_served(const Predictor *self) {
    return self->runs->served;
}

const Tally *predictor_total(const Predictor *self) {
    return &self->total;
}

RunCounts predictor_counts(const Predictor *self) {
    return (RunCounts){.model = runs_made(self->runs),
                       .update = self->runs_for[PURPOSE_POSTERIOR],
                       .failed = self->failed,
                       .stored = runs_taken(self->runs),
                       .emulator = self->emulation ? &self->emulation->standing : NULL};
}

Emulation *predictor_emulation(const Predictor *self) {
    return self->emulation;
}

bool predictor_gather_runs(Predictor *self, GError **error) {
    g_autoptr(RunTable) table = runs_table(self->runs, error);
    if (table) {
        emulator_take(self->emulation->emulator, table);
    }
    return table != NULL;
}

size_t predictor_runs_left(const Predictor *self) {
    return self->runtime->model->stored_only ? 0 : runs_left(self->runs);
}

size_t predictor_runs_for(const Predictor *self, Purpose purpose) {
    return self->runs_for[purpose];
}

bool predictor_open(Predictor *self, const Keeping *keeping, GError **error) {
    return runs_open(self->runs, keeping, error);
}

void predictor_share_limit(Predictor *self, Predictor *other) {
    runs_share_limit(self->runs, other->runs);
}

void predictor_expect(Predictor *self, size_t runs) {
    /* An emulator meets those, for far fewer. */
    runs_expect_more(self->runs, self->emulation ? 0 : runs);
}

size_t predictor_hold_back(Predictor *self, size_t spare) {
    return runs_hold_back(self->runs, spare);
}

static bool may_write(void *runs) {
    return runs_may_be_cached(runs);
}

Cache *predictor_cache(Predictor *self, const char *folder, GChecksum *sum) {
    const ModelVersion *version = recorder_version(self->runs->reuse.recorder);
    if (!version || !fingerprint_add_study(sum, self->runtime->model->first)) {
        return NULL;
    }
    fingerprint_add_text(sum, version->key);
    Cache *cache = cache_new(folder, g_checksum_get_string(sum));
    cache->may_write = may_write;
    cache->judge = self->runs;
    return cache;
}

void predictor_warn(Predictor *self, bool any_failed, Warnings *warnings) {
    const size_t lost = self->total.lost;
    if (lost > 0) {
        warnings_add(
            warnings, "lost runs",
            "%zu model run%s lost to a time-out or a signal, and counted as failed. The "
            "machine may be at fault, so give the command again: lost runs are not stored.",
            lost, lost == 1 ? " was" : "s were");
    }
    runs_warn(self->runs, any_failed, warnings);
}

/* One call's work. */
typedef struct {
    RunReceiver receiver; /* First, so that its pointer leads back here. */
    Predictor *predictor;
    Purpose purpose;
    const PredictionRequest *requests;
    const double *const *parameters; /* Each one's unknown parameters, in the user's units. */
} Call;

static char *describe_failure(const Call *call, const RunResults *results, size_t row) {
    Study *study = call->predictor->runtime->study;
    const PredictionRequest *request = &call->requests[results->set];
    const double *parameters =
        call->parameters[results->set] + (results->first + row) * study->prior.count;
    const char *message = results->messages ? results->messages[row] : NULL;
    g_autofree char *values = values_text(study->prior.names, parameters, study->prior.count);
    g_autofree char *design = space_describe(&study->space, request->design);
    g_autofree char *cause =
        message ? g_utf8_make_valid(message, -1)
                : outputs_why_failed(&study->outputs, parameters, request->design,
                                     results->outputs + row * study->signature.outputs);
    return g_strdup_printf("%s with %s: %s", values, design, cause);
}

/* A run that was done still fails here if its noise is impossible. */
static void count_failures(const Call *call, const RunResults *results, Tally *tally) {
    Study *study = call->predictor->runtime->study;
    const PredictionRequest *request = &call->requests[results->set];
    for (size_t row = 0; row < results->count; row++) {
        const RunStatus status = (RunStatus)results->outcomes[row].status;
        if (status == RUN_RETRIED) {
            tally->retried++;
        } else if (status != RUN_DONE ||
                   (request->predictions &&
                    isnan(request->predictions[(results->first + row) * study->outputs.count]
                              .center))) {
            tally->failed++;
            tally->lost += status == RUN_LOST;
            if (!tally->first_failure && !request->tally->first_failure) {
                tally->first_failure = describe_failure(call, results, row);
            }
        }
    }
}

/* Returns how many of the runs failed. */
static size_t copy_outputs(const Study *study, const RunResults *results, double *outputs) {
    const size_t width = study->signature.outputs;
    size_t failed = 0;
    for (size_t row = 0; row < results->count; row++) {
        const bool done = results->outcomes[row].status == RUN_DONE;
        failed += !done;
        for (size_t k = row * width; k < (row + 1) * width; k++) {
            outputs[results->first * width + k] = done ? results->outputs[k] : NAN;
        }
    }
    return failed;
}

static void take(RunReceiver *receiver, const RunResults *results) {
    const Call *call = (const Call *)receiver;
    Predictor *self = call->predictor;
    Study *study = self->runtime->study;
    const PredictionRequest *request = &call->requests[results->set];
    const size_t parameters = study->prior.count, outputs = study->outputs.count;
    const size_t first = results->first;
    g_auto(Tally) tally = {.runs = results->count,
                           .model_warning =
                               results->warning ? g_utf8_make_valid(results->warning, -1) : NULL};
    size_t failed = request->outputs ? copy_outputs(study, results, request->outputs) : 0;
    if (request->predictions) {
        failed = outputs_predict(
            &study->outputs, call->parameters[results->set] + first * parameters, request->design,
            results->outputs, results->count, request->predictions + first * outputs);
    }
    if (failed > 0) {
        count_failures(call, results, &tally);
    }
    for (size_t i = 0; request->derivatives && i < results->count; i++) {
        const Signature *signature = &study->signature;
        apply_chain_rule(study, request->latents + (first + i) * parameters,
                         request->predictions + (first + i) * outputs,
                         results->derivatives + i * signature->outputs * signature->parameters,
                         request->derivatives + (first + i) * outputs * parameters);
    }
    tally_add(request->tally, &tally);
    tally_add(&self->total, &tally);
    self->failed += results->reused ? 0 : tally.failed;
}

static bool may_continue(RunReceiver *receiver, GError **error) {
    const Predictor *self = ((const Call *)receiver)->predictor;
    const Tally *total = &self->total;
    const bool never_worked = total->failed + total->retried == total->runs;
    const bool long_enough =
        total->failed >= HOPELESS_RUNS &&
        g_get_monotonic_time() - self->began > HOPELESS_SECONDS * G_TIME_SPAN_SECOND;
    if (never_worked && (long_enough || total->lost >= HOPELESS_LOST_RUNS)) {
        return fault(error, BOED_FAILED, "all %zu model runs so far failed. The first was at %s",
                     total->runs, total->first_failure);
    }
    return true;
}

/* Neighbouring requests that share their latents share one map, which `owned` keeps. */
static void find_parameters(const Prior *prior, const PredictionRequest *requests, size_t count,
                            const double **parameters, GPtrArray *owned) {
    for (size_t i = 0; i < count; i++) {
        const PredictionRequest *request = &requests[i];
        if (request->parameters) {
            parameters[i] = request->parameters;
        } else if (i > 0 && request->latents == request[-1].latents &&
                   request->count <= request[-1].count) {
            parameters[i] = parameters[i - 1];
        } else {
            double *mapped = g_new(double, request->count * prior->count + 1);
            prior_map(prior, request->latents, request->count, mapped);
            g_ptr_array_add(owned, mapped);
            parameters[i] = mapped;
        }
    }
}

/* Puts the fixed parameters in their places. */
static void find_inputs(const Prior *prior, const Call *call, size_t count, RunInputs *inputs,
                        GPtrArray *owned) {
    for (size_t i = 0; i < count; i++) {
        const PredictionRequest *request = &call->requests[i];
        inputs[i] = (RunInputs){request->design, request->step, call->parameters[i], request->count,
                                request->derivatives != NULL};
        if (prior->count == prior->model_count) {
            continue;
        }
        if (i > 0 && call->parameters[i] == call->parameters[i - 1] &&
            request->count <= request[-1].count) {
            inputs[i].parameters = inputs[i - 1].parameters;
            continue;
        }
        double *complete = g_new(double, request->count * prior->model_count + 1);
        prior_complete(prior, call->parameters[i], request->count, complete);
        g_ptr_array_add(owned, complete);
        inputs[i].parameters = complete;
    }
}

bool predictor_run(Predictor *self, Purpose purpose, const PredictionRequest *requests,
                   size_t count, size_t retries, GError **error) {
    const Instance *model = self->runtime->model->first;
    if (self->runtime->model->stored_only && count > 0) {
        return refuse(error, instance_place(model, NULL),
                      "the model '%s' cannot be run from here, so it needs an emulator and cannot "
                      "make up measurements",
                      model->plugin->common.name);
    }
    g_autofree RunInputs *inputs = g_new(RunInputs, count + 1);
    g_autoptr(GPtrArray) owned = g_ptr_array_new_with_free_func(g_free);
    g_autofree const double **parameters = g_new(const double *, count + 1);
    const Prior *prior = &self->runtime->study->prior;
    find_parameters(prior, requests, count, parameters, owned);
    self->began = self->began ? self->began : g_get_monotonic_time();
    Call call = {{take, may_continue}, self, purpose, requests, parameters};
    find_inputs(prior, &call, count, inputs, owned);
    const size_t before = runs_made(self->runs);
    const bool done = runs_make(self->runs, inputs, count, retries, &call.receiver, error);
    self->runs_for[purpose] += runs_made(self->runs) - before;
    return done;
}

bool predictor_predict(Predictor *self, Purpose purpose, const PredictionRequest *requests,
                       size_t count, size_t retries, GError **error) {
    const Study *study = self->runtime->study;
    if (self->emulation && purpose != PURPOSE_TRUTH) {
        g_autoptr(GPtrArray) owned = g_ptr_array_new_with_free_func(g_free);
        g_autofree const double **parameters = g_new(const double *, count + 1);
        find_parameters(&study->prior, requests, count, parameters, owned);
        return emulation_predict(self->emulation, purpose, requests, parameters, count, error);
    }
    /* A real campaign would have no run at the true parameters to learn from. */
    for (size_t i = 0; self->emulation && i < count; i++) {
        g_hash_table_add(self->emulation->emulator->withheld,
                         training_key(study, requests[i].parameters, requests[i].design));
    }
    return predictor_run(self, purpose, requests, count, retries, error);
}
