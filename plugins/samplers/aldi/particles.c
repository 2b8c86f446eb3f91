#include "particles.h"

#include "samplers/latent_prior.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { HOPELESS_DRAWS = 8192 };   /* Draws from the prior of which none can be run. */
static const double NUDGE = 1e-4; /* Of a latent, for finite differences. */

bool particles_init(Particles *particles, Arena *arena, const boed_data *data, bool gradient) {
    const size_t count = data->particles, dimensions = data->parameters;
    const size_t outputs = data->noise->outputs;
    size_t inputs = 0;
    for (size_t row = 0; row < data->rows; row++)
        inputs += data->same_as[row] == row;
    const size_t width = gradient ? dimensions : 2 * inputs * outputs;
    *particles =
        (Particles){.data = data,
                    .count = count,
                    .dimensions = dimensions,
                    .gradient = gradient,
                    .latents = arena_doubles(arena, count * dimensions),
                    .log_likelihoods = arena_doubles(arena, count),
                    .readings = arena_doubles(arena, count * width),
                    .width = width,
                    .predictions = arena_take(arena, count * outputs, sizeof(boed_prediction)),
                    .results = arena_doubles(arena, count),
                    .scores = arena_doubles(arena, count * outputs)};
    if (gradient) {
        particles->nudged_predictions = arena_take(arena, count * outputs, sizeof(boed_prediction));
        particles->nudged = arena_doubles(arena, count * dimensions);
        particles->derivatives = arena_doubles(arena, count * outputs * dimensions);
    }
    return !arena->failed;
}

/* The log likelihood's derivative by one prediction. */
static double score(const boed_noise *noise, const double *observed, boed_prediction *predictions,
                    size_t output) {
    const double center = predictions[output].center, scale = predictions[output].scale;
    if (isnan(observed[output]))
        return 0;
    if (!noise->correlation)
        return (observed[output] - center) / scale / scale;
    /* It is quadratic, so a central difference is exact, whichever outputs are missing. */
    double above, below;
    predictions[output].center = center + scale;
    noise->log_likelihood(noise, observed, predictions, 1, &above);
    predictions[output].center = center - scale;
    noise->log_likelihood(noise, observed, predictions, 1, &below);
    predictions[output].center = center;
    return (above - below) / (2 * scale);
}

/* Adds up the log likelihoods and scores of the rows that share `input`. */
static void compare(Particles *particles, size_t input, size_t first, size_t count) {
    const boed_data *data = particles->data;
    const boed_noise *noise = data->noise;
    const size_t outputs = noise->outputs;
    memset(particles->scores, 0, count * outputs * sizeof(double));
    for (size_t row = input; row < data->rows; row++) {
        if (data->same_as[row] != input)
            continue;
        const double *observed = data->observed + row * outputs;
        noise->log_likelihood(noise, observed, particles->predictions, count, particles->results);
        add_scaled(particles->log_likelihoods + first, 1, particles->results, count);
        for (size_t i = 0; i < count; i++)
            for (size_t k = 0; k < outputs; k++)
                particles->scores[i * outputs + k] +=
                    score(noise, observed, particles->predictions + i * outputs, k);
    }
}

static boed_status differentiate(Particles *particles, size_t input, const double *latents,
                                 size_t count) {
    const boed_data *data = particles->data;
    const size_t dimensions = particles->dimensions;
    if (data->differentiate)
        return data->differentiate(data, input, latents, count, particles->predictions,
                                   particles->derivatives);
    boed_status status = data->predict(data, input, latents, count, particles->predictions);
    for (size_t d = 0; d < dimensions && status == BOED_OK; d++) {
        memcpy(particles->nudged, latents, count * dimensions * sizeof(double));
        for (size_t i = 0; i < count; i++)
            particles->nudged[i * dimensions + d] += NUDGE;
        status =
            data->predict(data, input, particles->nudged, count, particles->nudged_predictions);
        for (size_t k = 0; k < count * data->noise->outputs; k++)
            particles->derivatives[k * dimensions + d] =
                (particles->nudged_predictions[k].center - particles->predictions[k].center) /
                NUDGE;
    }
    return status;
}

static void record(Particles *particles, size_t column, size_t first, size_t count) {
    const size_t outputs = particles->data->noise->outputs, dimensions = particles->dimensions;
    for (size_t i = 0; i < count; i++) {
        double *reading = particles->readings + (first + i) * particles->width;
        for (size_t k = 0, at = i * outputs; k < outputs; k++, at++) {
            if (particles->gradient) {
                add_scaled(reading, particles->scores[at], particles->derivatives + at * dimensions,
                           dimensions);
            } else {
                reading[column + k] = particles->predictions[at].center;
                reading[particles->width / 2 + column + k] = particles->scores[at];
            }
        }
    }
}

boed_status particles_evaluate(Particles *particles, size_t first, size_t count) {
    const boed_data *data = particles->data;
    const double *latents = particles->latents + first * particles->dimensions;
    memset(particles->log_likelihoods + first, 0, count * sizeof(double));
    memset(particles->readings + first * particles->width, 0,
           count * particles->width * sizeof(double));
    for (size_t row = 0, column = 0; row < data->rows; row++) {
        if (data->same_as[row] != row)
            continue;
        if (data->host->cancelled(data->host))
            return BOED_CANCELLED;
        const boed_status status =
            particles->gradient ? differentiate(particles, row, latents, count)
                                : data->predict(data, row, latents, count, particles->predictions);
        if (status != BOED_OK)
            return status;
        compare(particles, row, first, count);
        record(particles, column, first, count);
        column += data->noise->outputs;
    }
    /* Readings too large to multiply are of no more use than none. */
    for (size_t i = first; i < first + count; i++) {
        const double *reading = particles->readings + i * particles->width;
        if (!isfinite(particles->log_likelihoods[i] + dot(reading, reading, particles->width)))
            particles->log_likelihoods[i] = -INFINITY;
    }
    return BOED_OK;
}

void particles_place(Particles *target, size_t to, const Particles *source, size_t from) {
    const size_t dimensions = source->dimensions, width = source->width;
    memmove(target->latents + to * dimensions, source->latents + from * dimensions,
            dimensions * sizeof(double));
    memmove(target->readings + to * width, source->readings + from * width, width * sizeof(double));
    target->log_likelihoods[to] = source->log_likelihoods[from];
}

/* Names the first row on which the first particle fails. */
static boed_status give_up(const Particles *particles) {
    const boed_data *data = particles->data;
    size_t row = 0;
    for (; row + 1 < data->rows; row++) {
        double result;
        const boed_status status =
            data->log_likelihood(data, row, 1, particles->latents, 1, NULL, &result);
        if (status != BOED_OK)
            return status;
        if (result == -INFINITY)
            break;
    }
    return data->unexplained(data, row);
}

boed_status particles_start(Particles *particles, boed_stream stream) {
    const size_t count = particles->count;
    size_t good = 0;
    for (size_t draws = 0; good < count; draws++) {
        if (good == 0 && draws * count >= HOPELESS_DRAWS)
            return give_up(particles);
        latent_prior_scatter(particles->data, boed_substream(stream, draws), count - good,
                             particles->latents + good * particles->dimensions);
        const boed_status status = particles_evaluate(particles, good, count - good);
        if (status != BOED_OK)
            return status;
        for (size_t i = good; i < count; i++)
            if (particles->log_likelihoods[i] > -INFINITY)
                particles_place(particles, good++, particles, i);
    }
    return BOED_OK;
}

double particles_log_density(const Particles *particles, size_t index) {
    return log_prior(particles->latents + index * particles->dimensions, particles->dimensions) +
           particles->log_likelihoods[index];
}

static int compare_numbers(const void *left, const void *right) {
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

double particles_stray_level(Particles *particles) {
    for (size_t i = 0; i < particles->count; i++)
        particles->results[i] = particles_log_density(particles, i);
    qsort(particles->results, particles->count, sizeof(double), compare_numbers);
    /* A Gaussian puts less than a billionth of its mass this far below its median. */
    return particles->results[particles->count / 2] - 16 - 5 * sqrt((double)particles->dimensions);
}
