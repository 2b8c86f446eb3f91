#include "local_gain.h"

#include "common/gaussian.h"
#include "common/linalg.h"
#include "output_statistics.h"

#include <math.h>
#include <string.h>

enum { FEWEST_POINTS = 2, MOST_POINTS = 32, PARTICLES_FOR_A_RUN = 8 };
/* In the particles' standard deviations: wide enough that a solver's own error does not show. */
static const double SPACING = 1e-3;

typedef struct {
    const boed_question *question;
    const double *correlation; /* Its factor, or NULL. */
    double *slopes;            /* parameters x outputs */
    double *precision;
} Slopes;

size_t local_gain_runs(const boed_question *question) {
    const size_t points = question->count / (PARTICLES_FOR_A_RUN * question->parameters);
    return question->parameters * (size_t)fmin(fmax((double)points, FEWEST_POINTS), MOST_POINTS);
}

/* A step from each of the first particles, along each axis of their covariance. */
static void place_steps(const boed_question *question, const Gaussian *spread, size_t runs,
                        double *latents) {
    const size_t size = question->parameters;
    for (size_t run = 0; run < runs; run++) {
        for (size_t p = 0; p < size; p++) {
            latents[run * size + p] = question->latents[run / size * size + p] +
                                      SPACING * spread->factor[p * size + run % size];
        }
    }
}

/* A failed run teaches nothing. */
static double gain_at(const Slopes *self, const boed_prediction *at, const boed_prediction *moved) {
    const boed_noise *noise = self->question->noise;
    const size_t size = self->question->parameters;
    const size_t outputs = noise->outputs;
    for (size_t p = 0; p < size; p++) {
        double *row = self->slopes + p * outputs;
        for (size_t k = 0; k < outputs; k++) {
            row[k] =
                (clipped_mean(noise, k, &moved[p * outputs + k]) - clipped_mean(noise, k, &at[k])) /
                (SPACING * output_sd(noise->families[k], &at[k]));
        }
        if (self->correlation) {
            solve_lower(self->correlation, outputs, row);
        }
        if (!isfinite(dot(row, row, outputs))) {
            memset(row, 0, outputs * sizeof(double));
        }
        for (size_t q = 0; q <= p; q++) {
            self->precision[p * size + q] =
                (p == q) + dot(row, self->slopes + q * outputs, outputs);
        }
    }
    cholesky(self->precision, size);
    return log_determinant(self->precision, size);
}

boed_status local_gain(const boed_question *question, size_t runs, Average *gain) {
    const size_t size = question->parameters;
    const size_t outputs = question->noise->outputs;
    const size_t left = question->predictions_left(question);
    runs = runs < local_gain_runs(question) ? runs : local_gain_runs(question);
    const size_t points = (runs < left ? runs : left) / size;
    *gain = (Average){NAN, NAN};
    if (points < FEWEST_POINTS) {
        return BOED_OK;
    }
    Arena arena = {0};
    const Slopes self = {question, correlation_factor(question->noise, &arena),
                         arena_doubles(&arena, size * outputs), arena_doubles(&arena, size * size)};
    double *latents = arena_doubles(&arena, points * size * size);
    boed_prediction *moved = arena_take(&arena, points * size * outputs, sizeof(boed_prediction));
    Gaussian spread;
    if (!gaussian_init(&spread, &arena, size) || arena.failed) {
        return arena_finish(&arena, question->host, BOED_OK);
    }
    gaussian_fit(&spread, question->latents, NULL, question->count, latents);
    place_steps(question, &spread, points * size, latents);
    const boed_status status = question->predict(question, latents, points * size, moved);
    double gains[MOST_POINTS] = {0};
    for (size_t j = 0; j < points && status == BOED_OK; j++) {
        gains[j] = gain_at(&self, question->predictions + j * outputs, moved + j * size * outputs);
    }
    *gain = average(gains, points);
    return arena_finish(&arena, question->host, status);
}
