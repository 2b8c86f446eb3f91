#include "regression.h"

#include "common/linalg.h"

#include <string.h>

/* The mass that each density gives to a Cauchy of the same shape. */
static const double TAIL_SHARE = 1e-6;
/* In an output's unit. Its inverse square must not overflow. */
static const double LEAST_NOISE = 1e-100;

bool regression_init(Regression *regression, Arena *arena, const boed_question *question,
                     const Span *span) {
    const size_t parameters = question->parameters;
    const size_t outputs = span ? span->rank : question->noise->outputs;
    *regression =
        (Regression){.span = span,
                     .units = arena_doubles(arena, outputs),
                     .slopes = arena_doubles(arena, parameters * outputs),
                     .precision = arena_doubles(arena, parameters * parameters),
                     .scratch = arena_doubles(arena, 2 * (question->noise->outputs + parameters))};
    gaussian_init(&regression->latents, arena, parameters);
    return gaussian_init(&regression->residual, arena, outputs);
}

/* The particles that are fitted. */
typedef struct {
    size_t count;
    double *latents; /* count x parameters */
    double *means;   /* count x outputs, in the outputs' units */
    double *noise;   /* The mean covariance of the noise, in the same units. */
} Training;

static void choose_units(Regression *regression, const Measurements *measurements) {
    const boed_noise *noise = measurements->noise;
    regression->log_units = 0;
    for (size_t k = 0; k < noise->outputs; k++) {
        double unit = 0;
        for (size_t j = 0; j < measurements->count; j++) {
            const boed_prediction *prediction = &measurements->predictions[j * noise->outputs + k];
            unit = fmax(unit, fabs(clipped_mean(noise, k, prediction)));
            unit = fmax(unit, output_sd(noise->families[k], prediction));
        }
        regression->units[k] = unit;
        regression->log_units += log(unit);
    }
}

/* The noise enters by its known covariance, not by draws, so many outputs need few particles. */
static void gather(Regression *regression, Training *training, const boed_question *question,
                   const Measurements *measurements, Fold fold) {
    const boed_noise *noise = measurements->noise;
    const size_t outputs = noise->outputs;
    const size_t parameters = question->parameters;
    const double share = 1 / (double)training->count;
    double *sds = regression->scratch;
    for (size_t i = 0; i < training->count; i++) {
        const size_t j = fold_other(fold, i);
        memcpy(training->latents + i * parameters, question->latents + j * parameters,
               parameters * sizeof(double));
        for (size_t k = 0; k < outputs; k++) {
            const boed_prediction *prediction = &measurements->predictions[j * outputs + k];
            const double unit = regression->units[k];
            training->means[i * outputs + k] = clipped_mean(noise, k, prediction) / unit;
            sds[k] = fmax(output_sd(noise->families[k], prediction) / unit, LEAST_NOISE);
            for (size_t l = noise->correlation ? 0 : k; l <= k; l++) {
                const double correlation = l == k ? 1 : noise->correlation[k * outputs + l];
                training->noise[k * outputs + l] += share * sds[k] * sds[l] * correlation;
            }
        }
    }
}

static void gather_in_span(Training *training, const boed_question *question, const Span *span,
                           Fold fold) {
    const size_t parameters = question->parameters;
    for (size_t i = 0; i < training->count; i++) {
        const size_t j = fold_other(fold, i);
        memcpy(training->latents + i * parameters, question->latents + j * parameters,
               parameters * sizeof(double));
        memcpy(training->means + i * span->rank, span->coordinates + j * span->rank,
               span->rank * sizeof(double));
    }
    for (size_t k = 0; k < span->rank; k++) {
        training->noise[k * span->rank + k] = 1;
    }
}

/* Finds the slopes on the whitened latents, and takes their part out of the means. */
static void regress(Regression *regression, Training *training) {
    const size_t parameters = regression->latents.dimensions;
    const size_t outputs = regression->residual.dimensions;
    const double share = 1 / (double)training->count;
    double *scratch = regression->scratch;
    gaussian_fit(&regression->latents, training->latents, NULL, training->count, scratch);
    for (size_t i = 0; i < training->count; i++) {
        double *latent = training->latents + i * parameters;
        gaussian_whiten(&regression->latents, latent, scratch);
        memcpy(latent, scratch, parameters * sizeof(double));
    }
    memset(regression->slopes, 0, parameters * outputs * sizeof(double));
    for (size_t i = 0; i < training->count * parameters; i++) {
        add_scaled(regression->slopes + i % parameters * outputs, share * training->latents[i],
                   training->means + i / parameters * outputs, outputs);
    }
    for (size_t i = 0; i < training->count * parameters; i++) {
        add_scaled(training->means + i / parameters * outputs, -training->latents[i],
                   regression->slopes + i % parameters * outputs, outputs);
    }
}

static void fit_residual(Regression *regression, const Training *training) {
    Gaussian *residual = &regression->residual;
    const double count = (double)training->count;
    const double unbiased = count / fmax(count - (double)regression->latents.dimensions - 1, 1);
    gaussian_moments(residual, training->means, NULL, training->count, regression->scratch);
    for (size_t i = 0; i < residual->dimensions * residual->dimensions; i++) {
        residual->factor[i] = unbiased * residual->factor[i] + training->noise[i];
    }
    gaussian_factorize(residual);
}

/* Before any data the latents' density is known: keep the regression, and swap that in. */
static void use_prior(Regression *regression) {
    Gaussian *latents = &regression->latents;
    const size_t parameters = latents->dimensions;
    const size_t outputs = regression->residual.dimensions;
    double *column = regression->scratch;
    for (size_t k = 0; k < outputs; k++) {
        for (size_t p = 0; p < parameters; p++) {
            column[p] = regression->slopes[p * outputs + k];
        }
        solve_lower_transposed(latents->factor, parameters, column);
        regression->residual.mean[k] -= dot(column, latents->mean, parameters);
        for (size_t p = 0; p < parameters; p++) {
            regression->slopes[p * outputs + k] = column[p];
        }
    }
    for (size_t i = 0; i < parameters * parameters; i++) {
        latents->mean[i / parameters] = 0;
        latents->factor[i] = i / parameters == i % parameters;
    }
    gaussian_factorize(latents);
}

static void find_precision(Regression *regression) {
    const size_t parameters = regression->latents.dimensions;
    const size_t outputs = regression->residual.dimensions;
    for (size_t p = 0; p < parameters; p++) {
        double *row = regression->slopes + p * outputs;
        solve_lower(regression->residual.factor, outputs, row);
        for (size_t q = 0; q <= p; q++) {
            regression->precision[p * parameters + q] =
                (p == q) + dot(row, regression->slopes + q * outputs, outputs);
        }
    }
    cholesky(regression->precision, parameters);
    regression->log_narrowing = log_determinant(regression->precision, parameters);
}

bool regression_fit(Regression *regression, const boed_question *question,
                    const Measurements *measurements, Fold fold) {
    const size_t outputs = regression->residual.dimensions;
    const size_t count = fold_others(fold);
    Arena arena = {0};
    Training training = {.count = count,
                         .latents = arena_doubles(&arena, count * question->parameters),
                         .means = arena_doubles(&arena, count * outputs),
                         .noise = arena_doubles(&arena, outputs * outputs)};
    if (!arena.failed) {
        if (regression->span) {
            regression->log_units = regression->span->log_units;
            gather_in_span(&training, question, regression->span, fold);
        } else {
            choose_units(regression, measurements);
            gather(regression, &training, question, measurements, fold);
        }
        regress(regression, &training);
        fit_residual(regression, &training);
        if (question->from_prior) {
            use_prior(regression);
        }
        find_precision(regression);
        cholesky(training.noise, outputs);
        regression->gain = regression->log_narrowing +
                           log_determinant(regression->residual.factor, outputs) -
                           log_determinant(training.noise, outputs);
    }
    arena_clear(&arena);
    return !arena.failed;
}

static double defensive_normal(double distance, size_t dimensions) {
    return defensive_mixture(-0.5 * (distance + LOG_TWO_PI * (double)dimensions),
                             cauchy_log_density(distance, dimensions), TAIL_SHARE);
}

/* Fills `scaled` with the outputs that are fitted. Returns the squared length of what is left. */
static double scale_outputs(const Regression *regression, const double *observed, double *scaled) {
    const Span *span = regression->span;
    if (span) {
        double *values = scaled + span->rank;
        memcpy(values, observed, span->noise->outputs * sizeof(double));
        return span_split(span, values, scaled);
    }
    for (size_t k = 0; k < regression->residual.dimensions; k++) {
        scaled[k] = observed[k] / regression->units[k];
    }
    return 0;
}

double regression_condition(Regression *regression, const double *observed, double *center) {
    const Gaussian *residual = &regression->residual;
    const size_t parameters = regression->latents.dimensions;
    const size_t outputs = residual->dimensions;
    double *scaled = regression->scratch;
    double *scores = scaled + outputs;
    const double across = scale_outputs(regression, observed, scaled);
    gaussian_whiten(residual, scaled, scores);
    for (size_t p = 0; p < parameters; p++) {
        center[p] = dot(regression->slopes + p * outputs, scores, outputs);
    }
    solve_lower(regression->precision, parameters, center);
    solve_lower_transposed(regression->precision, parameters, center);
    for (size_t p = 0; p < parameters; p++) {
        add_scaled(scores, -center[p], regression->slopes + p * outputs, outputs);
    }
    const double distance = dot(scores, scores, outputs) + dot(center, center, parameters);
    const double log_size = -residual->log_peak - 0.5 * LOG_TWO_PI * (double)outputs +
                            regression->log_narrowing + regression->log_units;
    return defensive_normal(distance + across,
                            regression->span ? regression->span->noise->outputs : outputs) -
           log_size;
}

double regression_log_posterior(Regression *regression, const double *center,
                                const double *latent) {
    const Gaussian *latents = &regression->latents;
    const size_t size = latents->dimensions;
    double *offset = regression->scratch;
    gaussian_whiten(latents, latent, offset);
    add_scaled(offset, -1, center, size);
    return defensive_normal(squared_length(regression->precision, size, offset), size) +
           regression->log_narrowing + latents->log_peak + 0.5 * LOG_TWO_PI * (double)size;
}
