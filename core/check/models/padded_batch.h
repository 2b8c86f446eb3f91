/* Model runs in buffers that show how the model treated them. */
#pragma once

#include "runtime/task.h"

/* Values with a margin on each side, which a model that overruns them spoils harmlessly. */
typedef struct {
    double *values;
    size_t count, margin;
} PaddedArray;

typedef struct {
    boed_batch batch; /* First, so that its pointer leads back here. */
    const Study *study;
    size_t count, step;
    PaddedArray parameters, design, outputs, derivatives; /* The last is empty unless asked for. */
    char **reasons; /* For each run, what the model said of its failure, or NULL. */
    bool *lost;     /* Such a run says nothing about the model. */
    bool stray_row; /* It named a failed run that the batch does not have. */
} Batch;

/* The caller fills in the parameters and the design. */
Batch *batch_new(const Study *study, size_t count, bool differentiate);
/* The same inputs as `count` of another's runs. */
Batch *batch_copy(const Batch *other, size_t first, size_t count);
void batch_free(Batch *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Batch, batch_free)

/* Makes the runs on a started instance. */
bool batch_evaluate(Batch *self, Instance *model, GError **error);
/* For runs made elsewhere: the request that stands for them, and the taking of its reply. */
Request *batch_request(const Batch *self);
bool batch_take_reply(Batch *self, const Request *request, const Reply *reply, GError **error);

double *batch_parameters(const Batch *self, size_t row);
const double *batch_outputs(const Batch *self, size_t row);
/* Whether the model marked the run as failed, which leaving an output unwritten does not do. */
bool batch_failed(const Batch *self, size_t row);
/* One run's input, with every digit. */
char *batch_describe(const Batch *self, size_t row);

bool value_is_unwritten(double value);
/* Finds a write outside the values, and gives its index among them. */
bool padded_is_overrun(const PaddedArray *self, ptrdiff_t *index);
