#include "fitted_bound.h"

#include "../shared/normal_noise.h"
#include "common/linalg.h"

#include <string.h>

/* The share that a particle's fitted posterior leaves to the prior, in case the fit is wrong. */
static const double PRIOR_SHARE = 0.003;
static const double LEAST_VARIANCE = 0.01; /* Of the whitened scatter's. */

typedef struct {
    const Sample *sample;
    size_t rank, draws;
    const double *observed; /* measurements x rank, in the span's coordinates. */
    double *terms;
} Fitting;

/* One fold's density, in coordinates that `scatter` whitens. */
typedef struct {
    Arena arena;
    Trend trend;
    Gaussian scatter;
    double *centers, *scales; /* count x rank */
    double *observed;         /* measurements x rank */
} Density;

static bool fit_centers(const Fitting *self, Density *density) {
    const size_t rank = self->rank;
    const size_t count = self->sample->cells.count;
    double *left = density->scales;
    memcpy(left, self->sample->span.coordinates, count * rank * sizeof(double));
    memcpy(density->centers, left, count * rank * sizeof(double));
    memcpy(density->observed, self->observed, count * self->draws * rank * sizeof(double));
    trend_remove_whitened(&density->trend, &density->arena, left, &density->scatter);
    for (size_t j = 0; !density->arena.failed && j < count; j++) {
        solve_lower(density->scatter.factor, rank, density->centers + j * rank);
        for (size_t t = j * self->draws; t < (j + 1) * self->draws; t++) {
            solve_lower(density->scatter.factor, rank, density->observed + t * rank);
        }
    }
    add_scaled(density->centers, -1, left, count * rank);
    return !density->arena.failed;
}

/* The trend is fitted to the logs of the squared errors, and then scaled to their mean. */
static bool fit_scales(const Fitting *self, Density *density) {
    const size_t rank = self->rank;
    const size_t count = self->sample->cells.count;
    const Fold fold = density->trend.held_out;
    double *left = arena_doubles(&density->arena, count * rank);
    double *sums = arena_doubles(&density->arena, rank);
    if (!left || !sums) {
        return false;
    }
    for (size_t i = 0; i < count * rank; i++) {
        double squares = 0;
        for (size_t r = 0; r < self->draws; r++) {
            const double error = density->observed[(i / rank * self->draws + r) * rank + i % rank] -
                                 density->centers[i];
            squares += error * error / (double)self->draws;
        }
        left[i] = density->scales[i] = log(squares + LEAST_VARIANCE);
    }
    if (isnan(trend_remove(&density->trend, &density->arena, left, rank, sums))) {
        return false;
    }
    for (size_t i = 0; i < fold_others(fold); i++) {
        for (size_t k = 0; k < rank; k++) {
            sums[k] += exp(left[fold_other(fold, i) * rank + k]) / (double)fold_others(fold);
        }
    }
    for (size_t i = fold.first * rank; i < fold.end * rank; i++) {
        density->scales[i] = sqrt(exp(density->scales[i] - left[i]) * sums[i % rank]);
    }
    return true;
}

/* The contrastive lower bound holds with any density in the likelihood's place. */
static boed_status score_fold(const Fitting *self, Density *density) {
    const boed_question *question = self->sample->question;
    const Fold fold = density->trend.held_out;
    const size_t rank = self->rank;
    const size_t count = fold.end - fold.first;
    Arena *arena = &density->arena;
    boed_prediction *predictions = arena_take(arena, count * rank, sizeof(boed_prediction));
    Spread *spreads = arena_take(arena, rank, sizeof(Spread));
    Contrast contrast = {
        .spreads = spreads,
        .measurements = {.noise = normal_noise(arena, question->host, rank, false),
                         .count = count,
                         .draws = self->draws,
                         .predictions = predictions,
                         .observed = density->observed + fold.first * self->draws * rank,
                         .log_likelihoods = arena_doubles(arena, count * self->draws)}};
    if (arena->failed) {
        return BOED_OK;
    }
    for (size_t i = 0; i < count * rank; i++) {
        const size_t at = fold.first * rank + i;
        predictions[i] = (boed_prediction){density->centers[at], density->scales[at], 0};
        spreads[i % rank].noise = 1;
    }
    const Measurements *measurements = &contrast.measurements;
    for (size_t t = 0; t < count * self->draws; t++) {
        measurements->noise->log_likelihood(measurements->noise, measurements->observed + t * rank,
                                            predictions + t / self->draws * rank, 1,
                                            &measurements->log_likelihoods[t]);
    }
    const boed_status status = contrast_measurements(&contrast, arena, question, PRIOR_SHARE);
    if (!arena->failed) {
        memcpy(self->terms + fold.first, contrast.terms.lowers, count * sizeof(double));
    }
    return status;
}

static boed_status fit_fold(const Fitting *self, size_t index, Arena *outer) {
    const Sample *sample = self->sample;
    const size_t size = sample->cells.count * self->rank;
    Density density = {.trend = {&sample->cells, sample->question->targets, sample->features,
                                 fold_at(index, sample->cells.count)}};
    density.centers = arena_doubles(&density.arena, size);
    density.scales = arena_doubles(&density.arena, size);
    density.observed = arena_doubles(&density.arena, size * self->draws);
    const bool fitted = gaussian_init(&density.scatter, &density.arena, self->rank) &&
                        fit_centers(self, &density) && fit_scales(self, &density);
    const boed_status status = fitted ? score_fold(self, &density) : BOED_OK;
    outer->failed |= density.arena.failed;
    arena_clear(&density.arena);
    return status;
}

boed_status fitted_bound_find(Average *lower, Arena *arena, const Sample *sample) {
    const Measurements *measurements = &sample->whole.measurements;
    const size_t outputs = measurements->noise->outputs;
    const size_t rank = sample->span.rank;
    const size_t total = measurements->count * measurements->draws;
    double *observed = arena_doubles(arena, total * rank);
    double *values = arena_doubles(arena, outputs);
    const Fitting self = {sample, rank, measurements->draws, observed,
                          arena_doubles(arena, measurements->count)};
    *lower = (Average){NAN, NAN};
    if (arena->failed || rank == 0) {
        return BOED_OK;
    }
    for (size_t t = 0; t < total; t++) {
        memcpy(values, measurements->observed + t * outputs, outputs * sizeof(double));
        span_split(&sample->span, values, observed + t * rank);
    }
    boed_status status = BOED_OK;
    for (size_t index = 0; index < FOLDS && status == BOED_OK; index++) {
        status = fit_fold(&self, index, arena);
    }
    *lower = average(self.terms, measurements->count);
    return status;
}
