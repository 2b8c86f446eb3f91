#include "swarm.h"

#include "samplers/prior.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { HOPELESS_DRAWS = 8192 };   /* Draws from the prior of which none can be run. */
static const double NUDGE = 1e-4; /* Of a latent, for finite differences. */

bool swarm_init(Swarm *swarm, Pool *pool, const boed_data *data, bool gradient) {
    const size_t count = data->particles, dimensions = data->parameters;
    const size_t outputs = data->noise->outputs;
    size_t inputs = 0;
    for (size_t row = 0; row < data->rows; row++)
        inputs += data->same_as[row] == row;
    const size_t width = gradient ? dimensions : 2 * inputs * outputs;
    *swarm = (Swarm){.data = data,
                     .count = count,
                     .dimensions = dimensions,
                     .gradient = gradient,
                     .latents = pool_doubles(pool, count * dimensions),
                     .log_likelihoods = pool_doubles(pool, count),
                     .readings = pool_doubles(pool, count * width),
                     .width = width,
                     .predictions = pool_take(pool, count * outputs, sizeof(boed_prediction)),
                     .results = pool_doubles(pool, count),
                     .scores = pool_doubles(pool, count * outputs)};
    if (gradient) {
        swarm->nudged_predictions = pool_take(pool, count * outputs, sizeof(boed_prediction));
        swarm->nudged = pool_doubles(pool, count * dimensions);
        swarm->derivatives = pool_doubles(pool, count * outputs * dimensions);
    }
    return !pool->failed;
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
static void compare(Swarm *swarm, size_t input, size_t first, size_t count) {
    const boed_data *data = swarm->data;
    const boed_noise *noise = data->noise;
    const size_t outputs = noise->outputs;
    memset(swarm->scores, 0, count * outputs * sizeof(double));
    for (size_t row = input; row < data->rows; row++) {
        if (data->same_as[row] != input)
            continue;
        const double *observed = data->observed + row * outputs;
        noise->log_likelihood(noise, observed, swarm->predictions, count, swarm->results);
        add_scaled(swarm->log_likelihoods + first, 1, swarm->results, count);
        for (size_t i = 0; i < count; i++)
            for (size_t k = 0; k < outputs; k++)
                swarm->scores[i * outputs + k] +=
                    score(noise, observed, swarm->predictions + i * outputs, k);
    }
}

static boed_status differentiate(Swarm *swarm, size_t input, const double *latents, size_t count) {
    const boed_data *data = swarm->data;
    const size_t dimensions = swarm->dimensions;
    if (data->differentiate)
        return data->differentiate(data, input, latents, count, swarm->predictions,
                                   swarm->derivatives);
    boed_status status = data->predict(data, input, latents, count, swarm->predictions);
    for (size_t d = 0; d < dimensions && status == BOED_OK; d++) {
        memcpy(swarm->nudged, latents, count * dimensions * sizeof(double));
        for (size_t i = 0; i < count; i++)
            swarm->nudged[i * dimensions + d] += NUDGE;
        status = data->predict(data, input, swarm->nudged, count, swarm->nudged_predictions);
        for (size_t k = 0; k < count * data->noise->outputs; k++)
            swarm->derivatives[k * dimensions + d] =
                (swarm->nudged_predictions[k].center - swarm->predictions[k].center) / NUDGE;
    }
    return status;
}

static void record(Swarm *swarm, size_t column, size_t first, size_t count) {
    const size_t outputs = swarm->data->noise->outputs, dimensions = swarm->dimensions;
    for (size_t i = 0; i < count; i++) {
        double *reading = swarm->readings + (first + i) * swarm->width;
        for (size_t k = 0, at = i * outputs; k < outputs; k++, at++) {
            if (swarm->gradient) {
                add_scaled(reading, swarm->scores[at], swarm->derivatives + at * dimensions,
                           dimensions);
            } else {
                reading[column + k] = swarm->predictions[at].center;
                reading[swarm->width / 2 + column + k] = swarm->scores[at];
            }
        }
    }
}

boed_status swarm_evaluate(Swarm *swarm, size_t first, size_t count) {
    const boed_data *data = swarm->data;
    const double *latents = swarm->latents + first * swarm->dimensions;
    memset(swarm->log_likelihoods + first, 0, count * sizeof(double));
    memset(swarm->readings + first * swarm->width, 0, count * swarm->width * sizeof(double));
    for (size_t row = 0, column = 0; row < data->rows; row++) {
        if (data->same_as[row] != row)
            continue;
        if (data->host->cancelled(data->host))
            return BOED_CANCELLED;
        const boed_status status =
            swarm->gradient ? differentiate(swarm, row, latents, count)
                            : data->predict(data, row, latents, count, swarm->predictions);
        if (status != BOED_OK)
            return status;
        compare(swarm, row, first, count);
        record(swarm, column, first, count);
        column += data->noise->outputs;
    }
    /* Readings too large to multiply are of no more use than none. */
    for (size_t i = first; i < first + count; i++) {
        const double *reading = swarm->readings + i * swarm->width;
        if (!isfinite(swarm->log_likelihoods[i] + dot(reading, reading, swarm->width)))
            swarm->log_likelihoods[i] = -INFINITY;
    }
    return BOED_OK;
}

void swarm_place(Swarm *target, size_t to, const Swarm *source, size_t from) {
    const size_t dimensions = source->dimensions, width = source->width;
    memmove(target->latents + to * dimensions, source->latents + from * dimensions,
            dimensions * sizeof(double));
    memmove(target->readings + to * width, source->readings + from * width, width * sizeof(double));
    target->log_likelihoods[to] = source->log_likelihoods[from];
}

/* Names the first row on which the first particle fails. */
static boed_status give_up(const Swarm *swarm) {
    const boed_data *data = swarm->data;
    size_t row = 0;
    for (; row + 1 < data->rows; row++) {
        double result;
        const boed_status status =
            data->log_likelihood(data, row, 1, swarm->latents, 1, NULL, &result);
        if (status != BOED_OK)
            return status;
        if (result == -INFINITY)
            break;
    }
    return data->unexplained(data, row);
}

boed_status swarm_start(Swarm *swarm, boed_stream stream) {
    const size_t count = swarm->count;
    size_t good = 0;
    for (size_t draws = 0; good < count; draws++) {
        if (good == 0 && draws * count >= HOPELESS_DRAWS)
            return give_up(swarm);
        prior_scatter(swarm->data, boed_substream(stream, draws), count - good,
                      swarm->latents + good * swarm->dimensions);
        const boed_status status = swarm_evaluate(swarm, good, count - good);
        if (status != BOED_OK)
            return status;
        for (size_t i = good; i < count; i++)
            if (swarm->log_likelihoods[i] > -INFINITY)
                swarm_place(swarm, good++, swarm, i);
    }
    return BOED_OK;
}

double swarm_log_density(const Swarm *swarm, size_t index) {
    return log_prior(swarm->latents + index * swarm->dimensions, swarm->dimensions) +
           swarm->log_likelihoods[index];
}

static int compare_numbers(const void *left, const void *right) {
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

double swarm_stray_level(Swarm *swarm) {
    for (size_t i = 0; i < swarm->count; i++)
        swarm->results[i] = swarm_log_density(swarm, i);
    qsort(swarm->results, swarm->count, sizeof(double), compare_numbers);
    /* A Gaussian puts less than a billionth of its mass this far below its median. */
    return swarm->results[swarm->count / 2] - 16 - 5 * sqrt((double)swarm->dimensions);
}
