/* The bytes that carry a batch of model runs to wherever it is made, and its results back. */
#pragma once

#include "runtime/instance.h"

/* Followed by the design, or those of a series, and then count x parameters values. */
typedef struct {
    size_t count, step;
    size_t parameters, designs, outputs;
    bool differentiate;
    size_t series; /* Its length, as in boed_series; or 0. */
} Request;

typedef enum {
    RUN_DONE,
    RUN_FAILED, /* These inputs have no answer. */
    RUN_LOST,   /* To a time-out or a signal, which says nothing about its inputs. */
    RUN_RETRIED /* Lost, and about to be tried again. */
} RunStatus;

typedef struct {
    float seconds;    /* Runs that the model made in one call share that call's time equally. */
    uint16_t message; /* Where its text starts among the reply's messages; 0 is an empty one. */
    uint8_t status;   /* A RunStatus. */
} RunOutcome;

/* Followed by count x outputs values, any derivatives, a RunOutcome for each run, and then the
 * runs' messages. */
typedef struct {
    boed_status status;
    double seconds;
    size_t last_message, messages_used;
    char error[BOED_MESSAGE_SIZE];       /* Unless the status is BOED_OK. */
    char warning[BOED_MESSAGE_SIZE / 4]; /* The model's first, or empty. */
} Reply;

/* Both are multiples of a double's size. */
size_t request_size(const Request *request);
size_t reply_size(const Request *request);

static inline double *request_design(const Request *request) {
    return (double *)(request + 1);
}

static inline double *request_design_of(const Request *request, size_t row) {
    return request_design(request) + row % MAX(request->series, 1) * request->designs;
}

static inline double *request_parameters(const Request *request) {
    return request_design(request) + MAX(request->series, 1) * request->designs;
}

static inline double *reply_outputs(const Reply *reply) {
    return (double *)(reply + 1);
}

double *reply_derivatives(const Reply *reply, const Request *request);
RunOutcome *reply_outcomes(const Reply *reply, const Request *request);
/* What the model said of a failed run, or NULL. */
const char *reply_message(const Reply *reply, const Request *request, size_t row);

/* Makes a reply in which every output is NaN. */
void reply_reset(Reply *reply, const Request *request);
void reply_fail_run(Reply *reply, const Request *request, size_t row, RunStatus status,
                    const char *message);
void reply_set_error(Reply *reply, const GError *error);

/* Makes the runs on a started model, into a reply that has been reset. */
void task_perform(Instance *model, const Request *request, Reply *reply);
