#include "runtime/task.h"

#include "runtime/stopwatch.h"
#include "runtime/thread.h"

#include <math.h>

/* A task of many runs is a quick one, whose messages are cheap to get again if they do not fit. */
enum { MOST_WHOLE_MESSAGES = 5 };
/* A busy machine could make a few quick runs look slow, and slow runs are stored. */
enum { FEW_RUNS = 256 };
static const double NOTABLE_SECONDS = 1e-3;

static size_t messages_room(const Request *request) {
    return sizeof(double) + MIN(request->count, MOST_WHOLE_MESSAGES) * BOED_MESSAGE_SIZE;
}

static size_t derivative_count(const Request *request) {
    return request->differentiate ? request->count * request->outputs * request->parameters : 0;
}

size_t request_size(const Request *request) {
    return sizeof(Request) +
           (MAX(request->series, 1) * request->designs + request->count * request->parameters) *
               sizeof(double);
}

size_t reply_size(const Request *request) {
    const size_t values = request->count * request->outputs + derivative_count(request);
    return sizeof(Reply) + values * sizeof(double) + request->count * sizeof(RunOutcome) +
           messages_room(request);
}

double *reply_derivatives(const Reply *reply, const Request *request) {
    return reply_outputs(reply) + request->count * request->outputs;
}

RunOutcome *reply_outcomes(const Reply *reply, const Request *request) {
    return (RunOutcome *)(reply_derivatives(reply, request) + derivative_count(request));
}

static char *messages_of(const Reply *reply, const Request *request) {
    return (char *)(reply_outcomes(reply, request) + request->count);
}

const char *reply_message(const Reply *reply, const Request *request, size_t row) {
    const size_t start = reply_outcomes(reply, request)[row].message;
    return start ? messages_of(reply, request) + start : NULL;
}

void reply_reset(Reply *reply, const Request *request) {
    reply->status = BOED_OK;
    reply->seconds = 0;
    reply->last_message = 0;
    reply->messages_used = 1;
    reply->error[0] = reply->warning[0] = messages_of(reply, request)[0] = '\0';
    /* An output that the model forgets to write is then a failed run, not a stale number. */
    const size_t values = request->count * request->outputs + derivative_count(request);
    double *outputs = reply_outputs(reply);
    for (size_t i = 0; i < values; i++) {
        outputs[i] = NAN;
    }
    memset(reply_outcomes(reply, request), 0, request->count * sizeof(RunOutcome));
}

static uint16_t add_message(Reply *reply, const Request *request, const char *message) {
    char *messages = messages_of(reply, request);
    const size_t size = MIN(strlen(message) + 1, BOED_MESSAGE_SIZE);
    if (!g_str_equal(messages + reply->last_message, message)) {
        if (reply->messages_used + size > messages_room(request)) {
            return 0;
        }
        reply->last_message = reply->messages_used;
        reply->messages_used += size;
        g_strlcpy(messages + reply->last_message, message, size);
    }
    return (uint16_t)reply->last_message;
}

void reply_fail_run(Reply *reply, const Request *request, size_t row, RunStatus status,
                    const char *message) {
    if (row < request->count) {
        RunOutcome *outcome = &reply_outcomes(reply, request)[row];
        for (size_t i = 0; i < request->outputs; i++) {
            reply_outputs(reply)[row * request->outputs + i] = NAN;
        }
        outcome->status = (uint8_t)status;
        outcome->message =
            outcome->message ? outcome->message : add_message(reply, request, message);
    }
}

void reply_set_error(Reply *reply, const GError *error) {
    reply->status = (boed_status)error->code;
    g_strlcpy(reply->error, error->message, sizeof reply->error);
}

typedef struct {
    boed_batch batch;
    const Request *request;
    Reply *reply;
} Batch;

static void fail_run(const boed_batch *batch, size_t row, bool lost, const char *message) {
    const Batch *self = (const Batch *)batch;
    reply_fail_run(self->reply, self->request, row, lost ? RUN_LOST : RUN_FAILED, message);
}

static void complete_outcomes(Reply *reply, const Request *request, double busy) {
    RunOutcome *outcomes = reply_outcomes(reply, request);
    const double *output = reply_outputs(reply);
    const float seconds = (float)(busy / (double)request->count);
    for (size_t row = 0; row < request->count; row++) {
        outcomes[row].seconds = seconds;
        for (size_t i = 0; i < request->outputs; i++, output++) {
            if (!isfinite(*output) && outcomes[row].status == RUN_DONE) {
                outcomes[row].status = RUN_FAILED;
            }
        }
    }
}

void task_perform(Instance *model, const Request *request, Reply *reply) {
    const Batch work = {.batch = {.size = sizeof(boed_batch),
                                  .host = &model->host,
                                  .count = request->count,
                                  .parameters = request_parameters(request),
                                  .design = request_design(request),
                                  .step = request->step,
                                  .outputs = reply_outputs(reply),
                                  .fail_run = fail_run},
                        .request = request,
                        .reply = reply};
    thread_prepare(); /* The thread may be an executor's own. */
    const Stopwatch stopwatch = stopwatch_start(request->count <= FEW_RUNS);
    g_autoptr(GError) error = NULL;
    double *derivatives = request->differentiate ? reply_derivatives(reply, request) : NULL;
    if (!instance_result(model,
                         request->series
                             ? instance_evaluate_series(model, &work.batch, request->series)
                             : instance_evaluate(model, &work.batch, derivatives),
                         &error)) {
        reply_set_error(reply, error);
    }
    reply->seconds = stopwatch_elapsed(&stopwatch);
    complete_outcomes(reply, request,
                      reply->seconds > NOTABLE_SECONDS ? stopwatch_busy(&stopwatch)
                                                       : reply->seconds);
    if (model->warnings->messages->len > 0) {
        g_strlcpy(reply->warning, model->warnings->messages->pdata[0], sizeof reply->warning);
        warnings_clear(model->warnings);
    }
}
