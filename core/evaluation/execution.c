#include "evaluation/execution.h"

#include "evaluation/series.h"

#include <math.h>

/* A lost run is tried once more. Where that has helped another run, the machine is at fault and not
 * the inputs, so it may be tried this often. */
enum { MOST_RETRIES = 4 };

/* One call's work. */
typedef struct {
    Execution *execution;
    const RunInputs *sets;
    RunReceiver *receiver;
    GArray *gathered; /* Of Span: one for each of the dispatch's tasks. */
    GArray *lost;     /* Of Span: runs to try again. */
    size_t retries, done, total;
    size_t losses; /* How often its runs have been lost so far. */
} Work;

static bool make_spans(Work work, const Span *spans, size_t count, GError **error);

static void count_runs(Execution *self, size_t runs) {
    self->made += runs;
    *self->left -= *self->left == SIZE_MAX ? 0 : runs;
}

static bool add_task(Work *work, Span span) {
    const Signature *signature = work->execution->signature;
    const RunInputs *inputs = &work->sets[span.set];
    const Request header = {.count = span.count,
                            .step = inputs->step,
                            .parameters = signature->parameters,
                            .designs = signature->designs,
                            .outputs = signature->outputs,
                            .differentiate = inputs->differentiate};
    Request *request = dispatch_add(&work->execution->dispatch, &header);
    if (request) {
        memcpy(request_design(request), inputs->design, header.designs * sizeof(double));
        memcpy(request_parameters(request), inputs->parameters + span.first * header.parameters,
               header.count * header.parameters * sizeof(double));
        g_array_append_val(work->gathered, span);
        count_runs(work->execution, span.count);
    }
    return request != NULL;
}

/* Marks the lost runs that will be tried again. */
static void deliver(Work *work, const RunResults *results) {
    RunOutcome *outcomes = (RunOutcome *)results->outcomes;
    const size_t tries = work->execution->retries_help ? MOST_RETRIES : 1;
    for (size_t row = 0; row < results->count; row++) {
        work->execution->any_done |= outcomes[row].status == RUN_DONE;
        if (outcomes[row].status == RUN_LOST && work->losses < tries &&
            work->lost->len < work->retries) {
            const Span single = {results->set, results->first + row, 1};
            g_array_append_val(work->lost, single);
            outcomes[row].status = RUN_RETRIED;
            work->execution->any_lost = true;
        }
    }
    work->receiver->take(work->receiver, results);
    work->done += results->count;
}

static void deliver_task(Work *work, Span span, const boed_task *task) {
    const Reply *reply = task->reply;
    const RunOutcome *outcomes = reply_outcomes(reply, task->request);
    g_autofree const char **messages = NULL;
    for (size_t row = 0; row < span.count; row++) {
        if (outcomes[row].status != RUN_DONE) {
            messages = messages ? messages : g_new0(const char *, span.count);
            messages[row] = reply_message(reply, task->request, row);
        }
    }
    const RunResults results = {.set = span.set,
                                .first = span.first,
                                .count = span.count,
                                .outputs = reply_outputs(reply),
                                .derivatives = work->sets[span.set].differentiate
                                                   ? reply_derivatives(reply, task->request)
                                                   : NULL,
                                .outcomes = outcomes,
                                .messages = messages,
                                .warning = reply->warning[0] ? reply->warning : NULL};
    deliver(work, &results);
}

static bool retry_lost(Work *work, GError **error) {
    const size_t before = work->execution->made;
    const Work again = {.execution = work->execution,
                        .sets = work->sets,
                        .receiver = work->receiver,
                        .retries = work->retries - work->lost->len,
                        .losses = work->losses + 1};
    const bool done = make_spans(again, (const void *)work->lost->data, work->lost->len, error);
    work->retries -= MIN(work->retries, work->execution->made - before);
    g_array_set_size(work->lost, 0);
    return done;
}

static bool go_on(Work *work, GError **error) {
    return (work->lost->len == 0 || retry_lost(work, error)) &&
           work->receiver->may_continue(work->receiver, error);
}

static bool execute(Work *work, GError **error) {
    Execution *self = work->execution;
    Dispatch *dispatch = &self->dispatch;
    const bool done = dispatch_execute(dispatch, work->done, work->total, error);
    /* Even after an interruption, so that what was done can be kept. */
    const size_t completed = dispatch_completed(dispatch);
    for (size_t i = 0; i < completed && work->losses > 0; i++) {
        const boed_task *task = &g_array_index(dispatch->tasks, boed_task, i);
        self->retries_help |= reply_outcomes(task->reply, task->request)->status == RUN_DONE;
    }
    for (size_t i = 0; i < completed; i++) {
        deliver_task(work, g_array_index(work->gathered, Span, i),
                     &g_array_index(dispatch->tasks, boed_task, i));
    }
    dispatch_reset(dispatch);
    g_array_set_size(work->gathered, 0);
    /* Until a run has worked, small jobs let a hopeless model be given up early. */
    if ((self->any_lost || self->cautious) && !self->any_done) {
        dispatch->seconds_per_run = NAN;
    }
    return done && go_on(work, error);
}

/* Leaves its last tasks gathered. */
static bool make_span(Work *work, Span rest, GError **error) {
    Execution *self = work->execution;
    while (rest.count > 0) {
        const size_t most = MIN(dispatch_task_runs(&self->dispatch, work->total), *self->left);
        const Span task = {rest.set, rest.first, MIN(most, rest.count)};
        if (most == 0 && work->gathered->len == 0) {
            self->at_limit = true;
            return fault(error, BOED_FAILED, "the limit on model runs is reached");
        }
        if (most > 0 && add_task(work, task)) {
            rest.first += task.count;
            rest.count -= task.count;
        } else if (!execute(work, error)) {
            return false;
        }
    }
    return true;
}

static bool make_series(Work *work, Series *series, GError **error) {
    size_t made = 0;
    const bool done =
        series_make(series, &work->execution->dispatch, work->done, work->total, &made, error);
    count_runs(work->execution, made);
    for (size_t i = 0; done && i < series->count; i++) {
        const RunResults results = series_results(series, i);
        deliver(work, &results);
    }
    return done && go_on(work, error);
}

/* Makes at least one of the spans, and says how many. */
static bool make_some(Work *work, const Span *spans, size_t count, size_t *taken, GError **error) {
    Execution *self = work->execution;
    g_auto(Series) series = {0};
    const bool shared =
        self->model->shares && series_find(&series, self->model, work->sets, spans, count);
    if (shared && work->gathered->len > 0 && !execute(work, error)) {
        return false;
    }
    /* A series is handed on only when it is whole, which is too late to give up on a broken model.
     */
    *taken = shared && !self->any_done ? 1 : MAX(series.count, 1);
    if (shared && self->any_done && series_runs(&series) <= *self->left) {
        return make_series(work, &series, error);
    }
    bool done = true;
    for (size_t i = 0; done && i < *taken; i++) {
        done = make_span(work, spans[i], error);
    }
    return done;
}

static bool make_spans(Work work, const Span *spans, size_t count, GError **error) {
    g_autoptr(GArray) gathered = work.gathered = g_array_new(FALSE, FALSE, sizeof(Span));
    g_autoptr(GArray) lost = work.lost = g_array_new(FALSE, FALSE, sizeof(Span));
    for (size_t i = 0; i < count; i++) {
        work.total += spans[i].count;
    }
    for (size_t i = 0, taken = 0; i < count; i += taken) {
        if (!make_some(&work, spans + i, count - i, &taken, error)) {
            return false;
        }
    }
    return gathered->len == 0 || execute(&work, error);
}

bool execution_make(Execution *self, const RunInputs *sets, const Span *spans, size_t count,
                    size_t retries, RunReceiver *receiver, GError **error) {
    self->at_limit = false;
    return make_spans(
        (Work){.execution = self, .sets = sets, .receiver = receiver, .retries = retries}, spans,
        count, error);
}
