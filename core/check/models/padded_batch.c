#include "check/models/padded_batch.h"

#include "base/number.h"

#include <math.h>

enum { LEAST_MARGIN = 256, NAMED_VALUES = 12 };

/* NaNs that no computation makes. They differ, so that copying one over another shows. */
#define UNWRITTEN UINT64_C(0x7ff8b0ed00000001)
#define INPUT_FENCE UINT64_C(0x7ff8b0ed00000002)
#define OUTPUT_FENCE UINT64_C(0x7ff8b0ed00000003)

static uint64_t bits_of(double value) {
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static void fill(double *values, size_t count, uint64_t bits) {
    for (size_t i = 0; i < count; i++) {
        memcpy(&values[i], &bits, sizeof bits);
    }
}

bool value_is_unwritten(double value) {
    return bits_of(value) == UNWRITTEN;
}

/* The margin's pattern is kept just before it. */
static PaddedArray padded_new(size_t count, uint64_t pattern) {
    const size_t margin = LEAST_MARGIN + 2 * count;
    double *block = g_new(double, 1 + count + 2 * margin);
    fill(block, 1 + count + 2 * margin, pattern);
    return (PaddedArray){block + 1 + margin, count, margin};
}

static double *padded_block(const PaddedArray *self) {
    return self->values - self->margin - 1;
}

bool padded_is_overrun(const PaddedArray *self, ptrdiff_t *index) {
    const uint64_t pattern = bits_of(*padded_block(self));
    for (ptrdiff_t away = 0; away < (ptrdiff_t)self->margin; away++) {
        const ptrdiff_t sides[] = {(ptrdiff_t)self->count + away, -1 - away};
        for (size_t i = 0; i < G_N_ELEMENTS(sides); i++) {
            if (bits_of(self->values[sides[i]]) != pattern) {
                *index = sides[i];
                return true;
            }
        }
    }
    return false;
}

Batch *batch_new(const Study *study, size_t count, bool differentiate) {
    const size_t outputs = count * study_run_signature(study)->outputs;
    Batch *self = g_new(Batch, 1);
    *self = (Batch){.study = study,
                    .count = count,
                    .step = 1,
                    .parameters = padded_new(count * study->signature.parameters, INPUT_FENCE),
                    .design = padded_new(study_run_signature(study)->designs, INPUT_FENCE),
                    .outputs = padded_new(outputs, OUTPUT_FENCE),
                    .derivatives = padded_new(
                        differentiate ? outputs * study->signature.parameters : 0, OUTPUT_FENCE),
                    .reasons = g_new0(char *, count),
                    .lost = g_new0(bool, count)};
    return self;
}

Batch *batch_copy(const Batch *other, size_t first, size_t count) {
    Batch *self = batch_new(other->study, count, false);
    self->step = other->step;
    memcpy(self->design.values, other->design.values, self->design.count * sizeof(double));
    memcpy(self->parameters.values, batch_parameters(other, first),
           self->parameters.count * sizeof(double));
    return self;
}

static void reset(Batch *self) {
    fill(self->outputs.values, self->outputs.count, UNWRITTEN);
    fill(self->derivatives.values, self->derivatives.count, UNWRITTEN);
    for (size_t row = 0; row < self->count; row++) {
        g_clear_pointer(&self->reasons[row], g_free);
        self->lost[row] = false;
    }
}

void batch_free(Batch *self) {
    if (self) {
        reset(self);
        const PaddedArray all[] = {self->parameters, self->design, self->outputs,
                                   self->derivatives};
        for (size_t i = 0; i < G_N_ELEMENTS(all); i++) {
            g_free(padded_block(&all[i]));
        }
        g_free(self->reasons);
        g_free(self->lost);
        g_free(self);
    }
}

static void fail_run(const boed_batch *batch, size_t row, bool lost, const char *message) {
    Batch *self = (Batch *)batch;
    if (row >= self->count) {
        self->stray_row = true;
        return;
    }
    self->outputs.values[row * study_run_signature(self->study)->outputs] = NAN;
    self->lost[row] = lost;
    g_free(self->reasons[row]);
    self->reasons[row] = g_utf8_make_valid(message, -1);
}

bool batch_evaluate(Batch *self, Instance *model, GError **error) {
    reset(self);
    self->batch = (boed_batch){.size = sizeof(boed_batch),
                               .host = &model->host,
                               .count = self->count,
                               .parameters = self->parameters.values,
                               .design = self->design.values,
                               .step = self->step,
                               .outputs = self->outputs.values,
                               .fail_run = fail_run};
    double *derivatives = self->derivatives.count ? self->derivatives.values : NULL;
    return instance_result(model, instance_evaluate(model, &self->batch, derivatives), error);
}

Request *batch_request(const Batch *self) {
    const Request header = {.count = self->count,
                            .step = self->step,
                            .parameters = self->study->signature.parameters,
                            .designs = self->design.count,
                            .outputs = study_run_signature(self->study)->outputs,
                            .differentiate = self->derivatives.count > 0};
    Request *request = g_malloc0(request_size(&header));
    *request = header;
    memcpy(request_design(request), self->design.values, self->design.count * sizeof(double));
    memcpy(request_parameters(request), self->parameters.values,
           self->parameters.count * sizeof(double));
    return request;
}

bool batch_take_reply(Batch *self, const Request *request, const Reply *reply, GError **error) {
    if (reply->status != BOED_OK) {
        return fault(error, reply->status, "%s", reply->error);
    }
    reset(self);
    memcpy(self->outputs.values, reply_outputs(reply), self->outputs.count * sizeof(double));
    memcpy(self->derivatives.values, reply_derivatives(reply, request),
           self->derivatives.count * sizeof(double));
    for (size_t row = 0; row < self->count; row++) {
        const char *message = reply_message(reply, request, row);
        self->lost[row] = reply_outcomes(reply, request)[row].status == RUN_LOST;
        self->reasons[row] = message ? g_utf8_make_valid(message, -1) : NULL;
    }
    return true;
}

double *batch_parameters(const Batch *self, size_t row) {
    return self->parameters.values + row * self->study->signature.parameters;
}

const double *batch_outputs(const Batch *self, size_t row) {
    return self->outputs.values + row * study_run_signature(self->study)->outputs;
}

bool batch_failed(const Batch *self, size_t row) {
    const double *outputs = batch_outputs(self, row);
    bool failed = false;
    for (size_t i = 0; i < study_run_signature(self->study)->outputs; i++) {
        failed |= !isfinite(outputs[i]) && !value_is_unwritten(outputs[i]);
    }
    return failed;
}

static char *some_values(char *const *names, const double *values, size_t count) {
    g_autofree char *text = values_text(names, values, MIN(count, NAMED_VALUES));
    return g_strconcat(text, count > NAMED_VALUES ? ", ..." : "", NULL);
}

char *batch_describe(const Batch *self, size_t row) {
    const Study *study = self->study;
    g_autofree char *parameters = some_values(
        study->signature.parameter_names, batch_parameters(self, row), study->signature.parameters);
    g_autofree char *design = some_values(study_run_signature(study)->design_names,
                                          self->design.values, study_run_signature(study)->designs);
    g_autofree char *place =
        self->count > 1 ? g_strdup_printf(" (run %zu in a batch of %zu)", row + 1, self->count)
                        : g_strdup("");
    return g_strdup_printf("%s with %s at step %zu%s", parameters, design, self->step, place);
}
