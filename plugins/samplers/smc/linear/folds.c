#include "folds.h"

#include "common/linalg.h"
#include "samplers/latent_prior.h"
#include "samplers/smc/rows.h"

#include <math.h>
#include <string.h>

/* Of the draws from the prior, those that come nearest to a row take a step up each slope. */
enum { DRAWS = 256, NEAREST = 24, MOST_READINGS = 8 };
static const double STEP = 0.25;
static const double NOTABLE_FALL = 0.1; /* In a level. */

typedef struct {
    const boed_data *data;
    double *draws, *stepped;
    boed_prediction *after;
} Search;

/* Fills `nearest` with the draws whose levels, in their own sds, lie nearest to the readings'. */
static void find_nearest(const boed_data *data, const Reading *readings, size_t count,
                         const boed_prediction *before, size_t *nearest) {
    double distances[DRAWS] = {0}, gaps[DRAWS];
    for (const Reading *reading = readings; reading < readings + count; reading++) {
        double sum = 0, squares = 0, alive = 0;
        for (size_t i = 0; i < DRAWS; i++) {
            const double center = before[i * data->noise->outputs + reading->output].center;
            gaps[i] = reading_level(reading, data, center) - reading_best_level(reading, data);
            sum += isnan(center) ? 0 : gaps[i];
            squares += isnan(center) ? 0 : gaps[i] * gaps[i];
            alive += isnan(center) ? 0 : 1;
        }
        for (size_t i = 0; i < DRAWS; i++)
            distances[i] += gaps[i] * gaps[i] / (1 + squares / alive - pow(sum / alive, 2));
    }
    for (size_t n = 0; n < NEAREST; n++) {
        nearest[n] = 0;
        for (size_t i = 1; i < DRAWS; i++)
            if (isnan(distances[nearest[n]]) || distances[i] < distances[nearest[n]])
                nearest[n] = i;
        distances[nearest[n]] = NAN;
    }
}

static boed_status try_reading(const Search *self, const Reading *reading, const double *slope,
                               const boed_prediction *before, const size_t *nearest, bool *found) {
    const boed_data *data = self->data;
    const size_t size = data->parameters, outputs = data->noise->outputs;
    const double length = sqrt(dot(slope, slope, size));
    if (!(length > 0))
        return BOED_OK;
    double starts[NEAREST];
    for (size_t n = 0; n < NEAREST; n++) {
        starts[n] =
            reading_level(reading, data, before[nearest[n] * outputs + reading->output].center);
        memcpy(self->stepped + n * size, self->draws + nearest[n] * size, size * sizeof(double));
        add_scaled(self->stepped + n * size, STEP / length, slope, size);
    }
    const boed_status status =
        data->predict(data, reading->row, self->stepped, NEAREST, self->after);
    size_t reversed = 0;
    for (size_t n = 0; n < NEAREST && status == BOED_OK; n++)
        reversed +=
            reading_level(reading, data, self->after[n * outputs + reading->output].center) <
            starts[n] - NOTABLE_FALL;
    *found = reversed > 0;
    return status;
}

/* A row of many outputs has only some tried, evenly spaced. */
static boed_status try_row(const Search *self, const Readings *readings, size_t first, size_t count,
                           const boed_prediction *before, bool *found) {
    const size_t tried = count < MOST_READINGS ? count : MOST_READINGS;
    size_t nearest[NEAREST];
    find_nearest(self->data, readings->items + first, count, before, nearest);
    boed_status status = BOED_OK;
    for (size_t k = 0; k < tried && status == BOED_OK && !*found; k++) {
        const size_t i = first + k * count / tried;
        status = try_reading(self, readings->items + i,
                             readings->slopes + i * self->data->parameters, before, nearest, found);
    }
    return status;
}

boed_status folds_find(const Readings *readings, const boed_data *data, boed_stream stream,
                       bool *found) {
    const size_t size = data->parameters, outputs = data->noise->outputs;
    Arena arena = {0};
    const Search self = {.data = data,
                         .draws = arena_doubles(&arena, DRAWS * size),
                         .stepped = arena_doubles(&arena, NEAREST * size),
                         .after = arena_take(&arena, NEAREST * outputs, sizeof(boed_prediction))};
    boed_prediction *before = arena_take(&arena, DRAWS * outputs, sizeof(boed_prediction));
    *found = false;
    if (arena.failed)
        return arena_finish(&arena, data->host, BOED_OK);
    latent_prior_scatter(data, stream, DRAWS, self.draws);
    boed_status status = BOED_OK;
    for (size_t first = 0; first < readings->count && status == BOED_OK && !*found;) {
        const size_t count = readings_in_row(readings, first);
        status = data->predict(data, readings->items[first].row, self.draws, DRAWS, before);
        if (status == BOED_OK)
            status = try_row(&self, readings, first, count, before, found);
        first += count;
    }
    return arena_finish(&arena, data->host, status);
}
