#include "store/stored_run.h"

#include <boed/host.h>
#include <math.h>

uint64_t numbers_hash(uint64_t start, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        uint64_t bits = 0;
        memcpy(&bits, &values[i], sizeof bits);
        start = boed_substream(start, bits);
    }
    return start;
}

bool numbers_are_finite(const double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(values[i])) {
            return false;
        }
    }
    return true;
}

bool numbers_agree(const double *one, const double *other, size_t count) {
    const bool done = numbers_are_finite(one, count);
    bool same = done == numbers_are_finite(other, count);
    for (size_t i = 0; i < count && done; i++) {
        same &= fabs(one[i] - other[i]) <= IMPORT_TOLERANCE * fabs(one[i]);
    }
    return same;
}

double *numbers_blank(double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        values[i] = NAN;
    }
    return values;
}

StoredRun stored_run_of(double *inputs, RunSizes sizes) {
    for (size_t i = 0; i < sizes.inputs; i++) {
        inputs[i] += 0.0;
    }
    return (StoredRun){.hash = numbers_hash(0, inputs, sizes.inputs), .inputs = inputs};
}

static const void *append(char **end, const void *bytes, size_t count) {
    if (!bytes) {
        return NULL;
    }
    *end += count;
    return memcpy(*end - count, bytes, count);
}

StoredRun *stored_run_copy(const StoredRun *self, RunSizes sizes) {
    const size_t inputs = sizes.inputs * sizeof(double), outputs = sizes.outputs * sizeof(double);
    const size_t derivatives = self->derivatives ? outputs * sizes.parameters : 0;
    const size_t message = self->message ? strlen(self->message) + 1 : 0;
    const size_t warning = self->warning ? strlen(self->warning) + 1 : 0;
    StoredRun *copy = g_malloc(sizeof *copy + inputs + outputs + derivatives + message + warning);
    char *end = (char *)(copy + 1);
    *copy = *self;
    copy->inputs = append(&end, self->inputs, inputs);
    copy->outputs = append(&end, self->outputs, outputs);
    copy->derivatives = append(&end, self->derivatives, derivatives);
    copy->message = append(&end, self->message, message);
    copy->warning = append(&end, self->warning, warning);
    return copy;
}

bool stored_run_same_inputs(const StoredRun *self, const StoredRun *other, RunSizes sizes) {
    return memcmp(self->inputs, other->inputs, sizes.inputs * sizeof(double)) == 0;
}

guint run_hash(const void *run) {
    return (guint)((const StoredRun *)run)->hash;
}

gboolean run_hash_equal(const void *one, const void *other) {
    return ((const StoredRun *)one)->hash == ((const StoredRun *)other)->hash;
}
