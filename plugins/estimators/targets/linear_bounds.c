#include "linear_bounds.h"

#include "../shared/gaussian_fit.h"
#include "common/linalg.h"

#include <string.h>

/* The share of a target's variance that a line may miss, through rounding alone. */
static const double ROUNDING = 1e-16;

typedef struct {
    const boed_question *question;
    GaussianFit fit;
    double *slopes;         /* targets x parameters, on the latents. */
    double *whitened;       /* The same on one fold's whitened latents. */
    Gaussian before, after; /* The targets' error, without and with a measurement. */
    double *scratch;        /* Room for three latents. */
    double *gains, *gaps;   /* Each particle's terms. */
} Linear;

/* Whether a target, or else its logarithm, is exactly linear in the latents. */
static bool find_slopes(const Linear *self, const Gaussian *latents, size_t target,
                        bool logarithm) {
    const boed_question *question = self->question;
    const size_t size = question->parameters;
    double *slopes = memset(self->slopes + target * size, 0, size * sizeof(double));
    double *values = self->gains;
    for (size_t j = 0; j < question->count; j++) {
        const double value = question->target_values[j * question->targets + target];
        values[j] = logarithm ? log(value) : value;
    }
    const Average spread = average(values, question->count);
    for (size_t j = 0; j < question->count; j++) {
        values[j] = (values[j] - spread.value) / spread.se;
        gaussian_whiten(latents, question->latents + j * size, self->scratch);
        add_scaled(slopes, values[j] / (double)question->count, self->scratch, size);
    }
    solve_lower_transposed(latents->factor, size, slopes);
    const double offset = dot(slopes, latents->mean, size);
    double missed = 0;
    for (size_t j = 0; j < question->count; j++) {
        missed += pow(values[j] + offset - dot(slopes, question->latents + j * size, size), 2);
    }
    return missed < ROUNDING * dot(values, values, question->count);
}

/* False if some target is a combination of the others. */
static bool enter_fold(Linear *self, const Regression *regression) {
    const size_t size = self->question->parameters;
    const size_t targets = self->question->targets;
    double *narrowed = self->whitened + targets * size;
    for (size_t t = 0; t < targets; t++) {
        double *row = self->whitened + t * size;
        for (size_t p = 0; p < size; p++) {
            row[p] = 0;
            for (size_t q = p; q < size; q++) {
                row[p] += self->slopes[t * size + q] * regression->latents.factor[q * size + p];
            }
        }
        solve_lower(regression->precision, size,
                    memcpy(narrowed + t * size, row, size * sizeof(double)));
        for (size_t u = 0; u <= t; u++) {
            self->before.factor[t * targets + u] = dot(row, self->whitened + u * size, size);
            self->after.factor[t * targets + u] =
                dot(narrowed + t * size, narrowed + u * size, size);
        }
    }
    return gaussian_factorize(&self->before) && gaussian_factorize(&self->after);
}

/* Of the targets' part of a whitened latent. */
static double log_density(const Linear *self, const Gaussian *density, const double *latent) {
    const size_t size = self->question->parameters;
    double *values = self->scratch + 2 * size;
    for (size_t t = 0; t < density->dimensions; t++) {
        values[t] = dot(self->whitened + t * size, latent, size);
    }
    return gaussian_log_density(density, values, values);
}

static void score_particle(const Linear *self, Regression *regression, size_t j) {
    const boed_question *question = self->question;
    const Measurements *measurements = &self->fit.measurements;
    const size_t size = question->parameters;
    double *latent = self->scratch;
    double *error = latent + size;
    gaussian_whiten(&regression->latents, question->latents + j * size, latent);
    self->gains[j] = -log_density(self, &self->before, latent);
    for (size_t t = j * measurements->draws; t < (j + 1) * measurements->draws; t++) {
        regression_condition(regression, measurements->observed + t * question->noise->outputs,
                             error);
        add_scaled(error, -1, latent, size);
        self->gains[j] += log_density(self, &self->after, error) / (double)measurements->draws;
    }
    self->gaps[j] = self->fit.uppers[j] - self->fit.lowers[j];
}

/* The mean gain, plus `side` times the gap. */
static Average widened(const Linear *self, double side, double *terms) {
    for (size_t j = 0; j < self->question->count; j++) {
        terms[j] = self->gains[j] + side * self->gaps[j];
    }
    return isnan(self->fit.upper.value)
               ? self->fit.upper
               : with_evidence_error(average(terms, self->question->count), self->question);
}

boed_status linear_bounds_find(Average *lower, Average *upper, Arena *arena, const Sample *sample) {
    const boed_question *question = sample->question;
    const size_t size = question->parameters;
    const size_t targets = question->targets;
    Linear self = {.question = question,
                   .slopes = arena_doubles(arena, targets * size),
                   .whitened = arena_doubles(arena, 2 * targets * size),
                   .scratch = arena_doubles(arena, 3 * size),
                   .gains = arena_doubles(arena, question->count),
                   .gaps = arena_doubles(arena, question->count)};
    double *terms = arena_doubles(arena, question->count);
    Gaussian latents;
    gaussian_init(&self.before, arena, targets);
    gaussian_init(&self.after, arena, targets);
    *lower = *upper = (Average){NAN, NAN};
    bool linear = gaussian_init(&latents, arena, size) && targets <= size &&
                  gaussian_fit(&latents, question->latents, NULL, question->count, self.scratch);
    for (size_t t = 0; linear && t < targets; t++) {
        linear = find_slopes(&self, &latents, t, false) || find_slopes(&self, &latents, t, true);
    }
    const boed_status status = linear ? gaussian_fit_question(&self.fit, arena, question) : BOED_OK;
    for (size_t index = 0; index < FOLDS; index++) {
        const Fold fold = fold_at(index, question->count);
        if (!linear || status != BOED_OK || arena->failed ||
            !enter_fold(&self, &self.fit.folds[index])) {
            return status;
        }
        for (size_t j = fold.first; j < fold.end; j++) {
            score_particle(&self, &self.fit.folds[index], j);
        }
    }
    /* Before any data the targets' own density is exact, so the gain is a bound as it stands. */
    *lower =
        question->from_prior ? average(self.gains, question->count) : widened(&self, -1, terms);
    *upper = widened(&self, 1, terms);
    return BOED_OK;
}
