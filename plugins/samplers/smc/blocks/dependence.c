#include "dependence.h"

#include "common/arena.h"
#include "samplers/latent_prior.h"
#include "samplers/smc/rows.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The points of a pair share the latents that are known to matter. If their predictions differ, a
 * walk from one to the other, a latent at a time, shows which others do. */
enum { PAIRS = 32, MOST_WALKS = 8 };
static const double SPREAD = 1.5; /* Wider than the prior, to meet what matters only in a tail. */

typedef struct {
    const boed_data *data;
    bool *depends;
    double *pairs, *walk;
    boed_prediction *predictions;
} Probe;

bool dependence_grow(Dependence *self, const boed_data *data) {
    if (data->rows > self->capacity) {
        bool *table = realloc(self->table, 2 * data->rows * data->parameters * sizeof(bool));
        if (!table)
            return false;
        self->table = table;
        self->capacity = 2 * data->rows;
    }
    self->rows = data->rows;
    return true;
}

void dependence_clear(Dependence *self) {
    free(self->table);
    *self = (Dependence){0};
}

/* Whether a run differs from the next. */
static bool differs(const Probe *self, size_t run) {
    const size_t outputs = self->data->noise->outputs;
    const boed_prediction *a = self->predictions + run * outputs, *b = a + outputs;
    if (isnan(a->center) || isnan(b->center))
        return isnan(a->center) != isnan(b->center);
    for (size_t k = 0; k < outputs; k++)
        if (!isnan(row_observed(self->data, self->data->rows - 1)[k]) &&
            (a[k].center != b[k].center || a[k].scale != b[k].scale || a[k].shape != b[k].shape))
            return true;
    return false;
}

static boed_status walk(const Probe *self, const double *from, const double *to) {
    const boed_data *data = self->data;
    const size_t size = data->parameters;
    double *point = memcpy(self->walk, from, size * sizeof(double));
    size_t count = 1;
    for (size_t k = 0; k < size; k++)
        if (!self->depends[k]) {
            point = memcpy(point + size, point, size * sizeof(double));
            point[k] = to[k];
            count++;
        }
    const boed_status status =
        data->predict(data, data->rows - 1, self->walk, count, self->predictions);
    for (size_t k = 0, run = 0; k < size && status == BOED_OK; k++)
        if (!self->depends[k])
            self->depends[k] = differs(self, run++);
    return status;
}

/* `found` says whether any of `count` pairs differed. */
static boed_status try_pairs(const Probe *self, size_t count, boed_stream stream, bool *found) {
    const boed_data *data = self->data;
    const size_t size = data->parameters;
    latent_prior_scatter(data, stream, 2 * count, self->pairs);
    for (size_t i = 0; i < 2 * count * size; i++) {
        const bool shared = i / size % 2 == 1 && self->depends[i % size];
        self->pairs[i] = shared ? self->pairs[i - size] : SPREAD * self->pairs[i];
    }
    const boed_status status =
        data->predict(data, data->rows - 1, self->pairs, 2 * count, self->predictions);
    *found = false;
    for (size_t i = 0; i < 2 * count && status == BOED_OK; i += 2)
        if (differs(self, i)) {
            *found = true;
            return walk(self, self->pairs + i * size, self->pairs + (i + 1) * size);
        }
    return status;
}

static bool measures_the_same(const boed_data *data, size_t row, size_t other) {
    for (size_t k = 0; k < data->noise->outputs; k++)
        if (isnan(row_observed(data, row)[k]) != isnan(row_observed(data, other)[k]))
            return false;
    return true;
}

boed_status dependence_add_row(Dependence *self, const boed_data *data, boed_stream stream) {
    const size_t size = data->parameters, row = data->rows - 1, first = data->same_as[row];
    if (!dependence_grow(self, data))
        return boed_fail(data->host, "there is not enough memory");
    bool *depends = memset(self->table + row * size, 0, size * sizeof(bool));
    if (first < row && measures_the_same(data, row, first)) {
        memcpy(depends, self->table + first * size, size * sizeof(bool));
        return BOED_OK;
    }
    Arena arena = {0};
    const Probe probe = {
        .data = data,
        .depends = depends,
        .pairs = arena_doubles(&arena, 2 * PAIRS * size),
        .walk = arena_doubles(&arena, (size + 1) * size),
        .predictions =
            arena_take(&arena, (2 * PAIRS + size) * data->noise->outputs, sizeof(boed_prediction))};
    boed_status status = BOED_OK;
    bool found = !arena.failed;
    for (size_t i = 0; i < MOST_WALKS && status == BOED_OK && found; i++) {
        status = try_pairs(&probe, PAIRS, boed_substream(stream, i), &found);
        found = found && memchr(depends, false, size);
    }
    if (found)
        memset(depends, true, size);
    return arena_finish(&arena, data->host, status);
}
