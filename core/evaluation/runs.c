#include "evaluation/runs.h"

#include <math.h>

Runs *runs_new(Runtime *runtime, GError **error) {
    Instance *executor = runtime->instances[BOED_KIND_EXECUTOR];
    const boed_executor *table = &executor->plugin->executor;
    const boed_runner *runner = &runtime->model->runner;
    bool served = false;
    if (table->serve &&
        !instance_result(executor, table->serve(executor->state, runner, &served), error)) {
        return NULL;
    }
    Runs *self = g_new(Runs, 1);
    *self = (Runs){.study = runtime->study, .served = served};
    if (!served) {
        dispatch_init(&self->dispatch, executor, runner);
    }
    return self;
}

void runs_free(Runs *self) {
    if (self) {
        dispatch_clear(&self->dispatch);
        g_free(self);
    }
}

/* Neighbouring runs of one set. */
typedef struct {
    size_t set, first, count;
} Span;

/* One call's work. */
typedef struct {
    Runs *runs;
    const RunInputs *sets;
    RunReceiver *receiver;
    GArray *gathered; /* Of Span: one for each of the dispatch's tasks. */
    GArray *lost;     /* Of Span: runs to try again. */
    size_t retries, done, total;
} Work;

static bool make_spans(Work work, const Span *spans, size_t count, GError **error);

static bool add_task(Work *work, Span span) {
    const Study *study = work->runs->study;
    const RunInputs *inputs = &work->sets[span.set];
    const Request header = {.count = span.count,
                            .step = inputs->step,
                            .parameters = study->signature.parameters,
                            .designs = study->signature.designs,
                            .outputs = study->signature.outputs,
                            .differentiate = inputs->differentiate};
    Request *request = dispatch_add(&work->runs->dispatch, &header);
    if (request) {
        memcpy(request_design(request), inputs->design, header.designs * sizeof(double));
        memcpy(request_parameters(request), inputs->parameters + span.first * header.parameters,
               header.count * header.parameters * sizeof(double));
        g_array_append_val(work->gathered, span);
    }
    return request != NULL;
}

static void deliver(Work *work, Span span, const boed_task *task) {
    const Reply *reply = task->reply;
    RunOutcome *outcomes = reply_outcomes(reply, task->request);
    g_autofree const char **messages = NULL;
    for (size_t row = 0; row < span.count; row++) {
        if (outcomes[row].status == RUN_DONE) {
            work->runs->any_done = true;
            continue;
        }
        messages = messages ? messages : g_new0(const char *, span.count);
        messages[row] = reply_message(reply, task->request, row);
        if (outcomes[row].status == RUN_LOST && work->lost->len < work->retries) {
            const Span single = {span.set, span.first + row, 1};
            g_array_append_val(work->lost, single);
            outcomes[row].status = RUN_RETRIED;
            work->runs->any_lost = true;
        }
    }
    const RunResults results = {.set = span.set,
                                .first = span.first,
                                .count = span.count,
                                .outputs = reply_outputs(reply),
                                .derivatives = reply_derivatives(reply, task->request),
                                .outcomes = outcomes,
                                .messages = messages,
                                .warning = reply->warning[0] ? reply->warning : NULL};
    work->receiver->take(work->receiver, &results);
    work->done += span.count;
}

static bool retry_lost(Work *work, GError **error) {
    const Work again = {.runs = work->runs, .sets = work->sets, .receiver = work->receiver};
    const bool done = make_spans(again, (const void *)work->lost->data, work->lost->len, error);
    work->retries -= work->lost->len;
    g_array_set_size(work->lost, 0);
    return done;
}

static bool execute(Work *work, GError **error) {
    Runs *self = work->runs;
    Dispatch *dispatch = &self->dispatch;
    const bool done = dispatch_execute(dispatch, work->done, work->total, error);
    /* Even after an interruption, so that what was done can be kept. */
    const size_t completed = dispatch_completed(dispatch);
    for (size_t i = 0; i < completed; i++) {
        deliver(work, g_array_index(work->gathered, Span, i),
                &g_array_index(dispatch->tasks, boed_task, i));
    }
    dispatch_reset(dispatch);
    g_array_set_size(work->gathered, 0);
    /* Until a run has worked, small jobs let a hopeless model be given up early. */
    if (self->any_lost && !self->any_done) {
        dispatch->seconds_per_run = NAN;
    }
    return done && (work->lost->len == 0 || retry_lost(work, error)) &&
           work->receiver->may_continue(work->receiver, error);
}

static bool make_spans(Work work, const Span *spans, size_t count, GError **error) {
    g_autoptr(GArray) gathered = work.gathered = g_array_new(FALSE, FALSE, sizeof(Span));
    g_autoptr(GArray) lost = work.lost = g_array_new(FALSE, FALSE, sizeof(Span));
    for (size_t i = 0; i < count; i++) {
        work.total += spans[i].count;
    }
    for (size_t i = 0; i < count; i++) {
        for (Span rest = spans[i]; rest.count > 0;) {
            const size_t most = dispatch_task_runs(&work.runs->dispatch, work.total);
            const Span task = {rest.set, rest.first, MIN(most, rest.count)};
            if (add_task(&work, task)) {
                rest.first += task.count;
                rest.count -= task.count;
            } else if (!execute(&work, error)) {
                return false;
            }
        }
    }
    return gathered->len == 0 || execute(&work, error);
}

bool runs_make(Runs *self, const RunInputs *sets, size_t count, size_t retries,
               RunReceiver *receiver, GError **error) {
    g_autofree Span *spans = g_new(Span, count + 1);
    for (size_t i = 0; i < count; i++) {
        spans[i] = (Span){i, 0, sets[i].count};
    }
    return make_spans((Work){.runs = self, .sets = sets, .receiver = receiver, .retries = retries},
                      spans, count, error);
}
