/* The bytes that carry a batch of model runs to wherever it is made, and its results back. */
#pragma once

#include "runtime/instance.h"

/* Followed by the design, then count x parameters values. */
typedef struct {
    size_t count, step;
    size_t parameters, designs, outputs;
    bool differentiate;
} Request;

/* Followed by count x outputs values, any derivatives, then a `lost` byte for each run. */
typedef struct {
    boed_status status;
    double seconds;
    /* Unless the status is BOED_OK, the error. Otherwise why run `explained` failed, if that is
     * below the count. */
    size_t explained;
    char message[BOED_MESSAGE_SIZE];
    char warning[BOED_MESSAGE_SIZE / 4]; /* The model's first, or empty. */
} Reply;

/* Both are multiples of a double's size. */
size_t request_size(const Request *request);
size_t reply_size(const Request *request);

static inline double *request_design(const Request *request) {
    return (double *)(request + 1);
}

static inline double *request_parameters(const Request *request) {
    return request_design(request) + request->designs;
}

static inline double *reply_outputs(const Reply *reply) {
    return (double *)(reply + 1);
}

double *reply_derivatives(const Reply *reply, const Request *request);
bool *reply_lost(const Reply *reply, const Request *request);

/* Makes a reply in which every run has failed, with no reason given. */
void reply_reset(Reply *reply, const Request *request);
void reply_fail_run(Reply *reply, const Request *request, size_t row, bool lost,
                    const char *message);
void reply_set_error(Reply *reply, const GError *error);

/* Makes the runs on a started model, into a reply that has been reset. */
void task_perform(Instance *model, const Request *request, Reply *reply);
