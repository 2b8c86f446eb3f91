#include "correction.h"

#include "common/blas.h"
#include "samplers/latent_prior.h"
#include "samplers/smc/resample_move.h"
#include "samplers/smc/tempering.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { TRIAL_DRAWS = 64 };

/* All the rows as one, of which the latents are scores. */
typedef struct {
    boed_data data; /* First, so that its pointer leads back here. */
    const boed_data *rows;
    const Approximation *approximation;
    double *scores, *latents, *log_ratios, *floors;
} InScores;

static boed_status to_latents(const InScores *self, const double *scores, size_t count) {
    if (!blas_begin())
        return boed_fail(self->data.host, BLAS_NO_MEMORY);
    memcpy(self->scores, scores, count * self->data.parameters * sizeof(double));
    approximation_map(self->approximation, self->scores, count, self->latents, self->log_ratios);
    blas_end();
    return BOED_OK;
}

static boed_status log_likelihood(const boed_data *data, size_t first_row, size_t rows,
                                  const double *scores, size_t count, const double *floors,
                                  double *results) {
    (void)first_row, (void)rows;
    const InScores *self = (const InScores *)data;
    boed_status status = to_latents(self, scores, count);
    for (size_t i = 0; floors && i < count; i++)
        self->floors[i] = floors[i] - self->log_ratios[i];
    if (status == BOED_OK)
        status = self->rows->log_likelihood(self->rows, 0, self->rows->rows, self->latents, count,
                                            floors ? self->floors : NULL, results);
    for (size_t i = 0; i < count && status == BOED_OK; i++)
        results[i] += self->log_ratios[i];
    return status;
}

static bool in_scores_init(InScores *self, Arena *arena, const Approximation *approximation,
                           const boed_data *data, size_t count) {
    *self = (InScores){.data = {.size = sizeof(boed_data),
                                .host = data->host,
                                .parameters = data->parameters,
                                .rows = 1,
                                .log_likelihood = log_likelihood},
                       .rows = data,
                       .approximation = approximation,
                       .scores = arena_doubles(arena, count * data->parameters),
                       .latents = arena_doubles(arena, count * data->parameters),
                       .log_ratios = arena_doubles(arena, count),
                       .floors = arena_doubles(arena, count)};
    return !arena->failed;
}

boed_status correction_run(Population *population, const Approximation *approximation,
                           const boed_data *data, boed_stream stream, bool *found) {
    Arena arena = {0};
    InScores self;
    *found = false;
    if (!in_scores_init(&self, &arena, approximation, data, population->count))
        return arena_finish(&arena, data->host, BOED_OK);
    boed_status status =
        temper_from_prior(population, &self.data, boed_substream(stream, 0), found);
    if (status == BOED_OK && *found && population_is_weighted(population))
        status =
            resample_move(population, &self.data, HANDED_OUT_MEMORY, boed_substream(stream, 1));
    if (status == BOED_OK && *found)
        status = to_latents(&self, population->latents, population->count);
    if (status == BOED_OK && *found) {
        memcpy(population->latents, self.latents,
               population->count * data->parameters * sizeof(double));
        add_scaled(population->settled, -1, self.log_ratios, population->count);
        population->state.settled_rows = data->rows;
    }
    return arena_finish(&arena, data->host, status);
}

static int compare_falling(const void *left, const void *right) {
    const double a = *(const double *)left, b = *(const double *)right;
    return (a < b) - (a > b);
}

boed_status correction_spread(const Approximation *approximation, const boed_data *data,
                              boed_stream stream, double *spread) {
    Arena arena = {0};
    InScores self;
    double *scores = arena_doubles(&arena, TRIAL_DRAWS * data->parameters), logs[TRIAL_DRAWS];
    if (!in_scores_init(&self, &arena, approximation, data, TRIAL_DRAWS))
        return arena_finish(&arena, data->host, BOED_OK);
    latent_prior_scatter(data, stream, TRIAL_DRAWS, scores);
    const boed_status status = log_likelihood(&self.data, 0, 1, scores, TRIAL_DRAWS, NULL, logs);
    if (status == BOED_OK) {
        /* Only the heavy draws matter. These two are 1.2 sds apart in a normal sample. */
        qsort(logs, TRIAL_DRAWS, sizeof(double), compare_falling);
        const double high = logs[TRIAL_DRAWS / 32], low = logs[TRIAL_DRAWS * 5 / 16];
        *spread = low > -INFINITY ? (high - low) / 1.2 : INFINITY;
    }
    return arena_finish(&arena, data->host, status);
}
