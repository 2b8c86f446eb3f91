#include "runtime/task.h"

#include <math.h>

static size_t derivative_count(const Request *request) {
    return request->differentiate ? request->count * request->outputs * request->parameters : 0;
}

size_t request_size(const Request *request) {
    return sizeof(Request) +
           (request->designs + request->count * request->parameters) * sizeof(double);
}

size_t reply_size(const Request *request) {
    const size_t values = request->count * request->outputs + derivative_count(request);
    return sizeof(Reply) + (values + request->count / sizeof(double) + 1) * sizeof(double);
}

double *reply_derivatives(const Reply *reply, const Request *request) {
    return reply_outputs(reply) + request->count * request->outputs;
}

bool *reply_lost(const Reply *reply, const Request *request) {
    return (bool *)(reply_derivatives(reply, request) + derivative_count(request));
}

void reply_reset(Reply *reply, const Request *request) {
    reply->status = BOED_OK;
    reply->seconds = 0;
    reply->explained = SIZE_MAX;
    reply->message[0] = reply->warning[0] = '\0';
    /* An output that the model forgets to write is then a failed run, not a stale number. */
    const size_t values = request->count * request->outputs + derivative_count(request);
    double *outputs = reply_outputs(reply);
    for (size_t i = 0; i < values; i++) {
        outputs[i] = NAN;
    }
    memset(reply_lost(reply, request), 0, request->count);
}

void reply_fail_run(Reply *reply, const Request *request, size_t row, bool lost,
                    const char *message) {
    if (row >= request->count) {
        return;
    }
    reply_outputs(reply)[row * request->outputs] = NAN;
    reply_lost(reply, request)[row] = lost;
    if (row < reply->explained) {
        reply->explained = row;
        g_strlcpy(reply->message, message, sizeof reply->message);
    }
}

void reply_set_error(Reply *reply, const GError *error) {
    reply->status = (boed_status)error->code;
    g_strlcpy(reply->message, error->message, sizeof reply->message);
}

typedef struct {
    boed_batch batch;
    const Request *request;
    Reply *reply;
} Batch;

static void fail_run(const boed_batch *batch, size_t row, bool lost, const char *message) {
    const Batch *self = (const Batch *)batch;
    reply_fail_run(self->reply, self->request, row, lost, message);
}

static boed_status evaluate(Instance *model, const Batch *work) {
    if (!work->request->differentiate) {
        return model->plugin->model.evaluate(model->state, &work->batch);
    }
    const boed_jacobian *jacobian = instance_extension(model, BOED_JACOBIAN);
    return jacobian->evaluate(model->state, &work->batch,
                              reply_derivatives(work->reply, work->request));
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
    const gint64 began = g_get_monotonic_time();
    g_autoptr(GError) error = NULL;
    if (!instance_result(model, evaluate(model, &work), &error)) {
        reply_set_error(reply, error);
    }
    reply->seconds = (double)(g_get_monotonic_time() - began) / G_USEC_PER_SEC;
    if (model->warnings->messages->len > 0) {
        g_strlcpy(reply->warning, model->warnings->messages->pdata[0], sizeof reply->warning);
        warnings_clear(model->warnings);
    }
}
