#include "runtime/simulator.h"

#include "study/text.h"

#include <math.h>

/* A model that has never yet worked is given up after this many failed runs and seconds, or after
 * this many lost runs. A quick one gets to try every design. */
enum { HOPELESS_RUNS = 256, HOPELESS_SECONDS = 5, HOPELESS_LOST_RUNS = 8 };

Simulator *simulator_new(Study *study, Model *model, Instance *executor) {
    Simulator *self = g_new0(Simulator, 1);
    self->study = study;
    dispatch_init(&self->dispatch, executor, &model->runner);
    return self;
}

void simulator_free(Simulator *self) {
    if (self) {
        dispatch_clear(&self->dispatch);
        tally_clear(&self->total);
        g_free(self);
    }
}

char *values_text(char *const *names, const double *values, size_t count) {
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < count; i++) {
        g_string_append_printf(text, "%s%s = %s", i ? ", " : "", names[i],
                               number_text(values[i]).text);
    }
    return g_string_free(text, FALSE);
}

static Runs runs_slice(const Study *study, const Runs *runs, size_t first, size_t count) {
    Runs slice = *runs;
    slice.count = count;
    slice.parameters += first * study->prior.count;
    slice.predictions += first * study->outputs.count;
    if (slice.derivatives) {
        slice.derivatives += first * study->outputs.count * study->prior.count;
    }
    return slice;
}

static bool add_task(Simulator *self, const Runs *slice) {
    const Study *study = self->study;
    const Request header = {.count = slice->count,
                            .step = slice->step,
                            .parameters = study->prior.count,
                            .designs = study->space.count,
                            .outputs = study->outputs.count,
                            .differentiate = slice->derivatives != NULL};
    Request *request = dispatch_add(&self->dispatch, &header);
    if (request) {
        memcpy(request_design(request), slice->design, header.designs * sizeof(double));
        memcpy(request_parameters(request), slice->parameters,
               header.count * header.parameters * sizeof(double));
    }
    return request != NULL;
}

static char *describe_failure(Study *study, const Runs *slice, const Reply *reply, size_t row) {
    const double *parameters = slice->parameters + row * study->prior.count;
    g_autofree char *inputs = values_text(study->prior.names, parameters, study->prior.count);
    g_autofree char *design = values_text(study->space.names, slice->design, study->space.count);
    g_autofree char *cause =
        row == reply->explained
            ? g_utf8_make_valid(reply->message, -1)
            : outputs_why_failed(&study->outputs, parameters, slice->design,
                                 reply_outputs(reply) + row * study->outputs.count);
    return g_strdup_printf("%s with %s: %s", inputs, design, cause);
}

/* One call's work: the tasks under way, and the lost runs that may be tried again. */
typedef struct {
    Simulator *simulator;
    GArray *slices, *lost; /* Of Runs. */
    size_t retries, done, total;
} Round;

static void count_failures(Round *round, const Runs *slice, const boed_task *task, Tally *tally) {
    Study *study = round->simulator->study;
    const bool *lost = reply_lost(task->reply, task->request);
    for (size_t row = 0; row < slice->count; row++) {
        if (!isnan(slice->predictions[row * study->outputs.count].center)) {
            continue;
        }
        if (lost[row] && round->lost->len < round->retries) {
            const Runs single = runs_slice(study, slice, row, 1);
            g_array_append_val(round->lost, single);
            tally->retried++;
            continue;
        }
        tally->failed++;
        tally->lost += lost[row];
        if (!tally->first_failure && !slice->tally->first_failure) {
            tally->first_failure = describe_failure(study, slice, task->reply, row);
        }
    }
}

static void take_reply(Round *round, const Runs *slice, const boed_task *task) {
    Study *study = round->simulator->study;
    const Reply *reply = task->reply;
    g_auto(Tally) tally = {.runs = slice->count};
    if (outputs_predict(&study->outputs, slice->parameters, slice->design, reply_outputs(reply),
                        slice->count, slice->predictions) > 0) {
        count_failures(round, slice, task, &tally);
    }
    if (slice->derivatives) {
        memcpy(slice->derivatives, reply_derivatives(reply, task->request),
               slice->count * study->outputs.count * study->prior.count * sizeof(double));
    }
    if (reply->warning[0]) {
        tally.model_warning = g_utf8_make_valid(reply->warning, -1);
    }
    tally_add(slice->tally, &tally);
    tally_add(&round->simulator->total, &tally);
    round->done += slice->count;
}

static bool has_never_worked(const Tally *total) {
    return total->failed + total->retried == total->runs;
}

static bool check_hope(const Simulator *self, GError **error) {
    const Tally *total = &self->total;
    const bool long_enough =
        total->failed >= HOPELESS_RUNS &&
        g_get_monotonic_time() - self->began > HOPELESS_SECONDS * G_TIME_SPAN_SECOND;
    if (has_never_worked(total) && (long_enough || total->lost >= HOPELESS_LOST_RUNS)) {
        return fault(error, BOED_FAILED, "all %zu model runs so far failed. The first was at %s",
                     total->runs, total->first_failure);
    }
    return true;
}

static bool execute(Round *round, GError **error) {
    Simulator *self = round->simulator;
    Dispatch *dispatch = &self->dispatch;
    const bool done = dispatch_execute(dispatch, round->done, round->total, error);
    /* Even after an interruption, so that the cache can keep what was done. */
    const size_t completed = dispatch_completed(dispatch);
    for (size_t i = 0; i < completed; i++) {
        take_reply(round, &g_array_index(round->slices, Runs, i),
                   &g_array_index(dispatch->tasks, boed_task, i));
    }
    dispatch_reset(dispatch);
    g_array_set_size(round->slices, 0);
    /* Until a run has worked, small jobs let a hopeless model be given up early. */
    if (has_never_worked(&self->total) && self->total.retried > 0) {
        dispatch->seconds_per_run = NAN;
    }
    if (!done ||
        !simulator_run(self, (const void *)round->lost->data, round->lost->len, 0, error)) {
        return false;
    }
    round->retries -= round->lost->len;
    g_array_set_size(round->lost, 0);
    return check_hope(self, error);
}

bool simulator_run(Simulator *self, const Runs *runs, size_t count, size_t retries,
                   GError **error) {
    if (count == 0) {
        return true;
    }
    g_autoptr(GArray) slices = g_array_new(FALSE, FALSE, sizeof(Runs));
    g_autoptr(GArray) lost = g_array_new(FALSE, FALSE, sizeof(Runs));
    Round round = {.simulator = self, .slices = slices, .lost = lost, .retries = retries};
    for (size_t i = 0; i < count; i++) {
        round.total += runs[i].count;
    }
    self->began = self->began ? self->began : g_get_monotonic_time();
    for (size_t i = 0; i < count; i++) {
        for (size_t first = 0; first < runs[i].count;) {
            const size_t most = dispatch_task_runs(&self->dispatch, round.total);
            const Runs slice =
                runs_slice(self->study, &runs[i], first, MIN(most, runs[i].count - first));
            if (add_task(self, &slice)) {
                g_array_append_val(slices, slice);
                first += slice.count;
            } else if (!execute(&round, error)) {
                return false;
            }
        }
    }
    return slices->len == 0 || execute(&round, error);
}
