#include "frame.h"

#include "common/linalg.h"

#include <math.h>
#include <string.h>

static size_t predictions_of(const Swarm *swarm) {
    return swarm->gradient ? 0 : swarm->width / 2;
}

bool frame_init(Frame *frame, Pool *pool, const Swarm *swarm) {
    *frame = (Frame){.positions = pool_doubles(pool, swarm->count * swarm->dimensions),
                     .centers = pool_doubles(pool, predictions_of(swarm)),
                     .slopes = pool_doubles(pool, predictions_of(swarm) * swarm->dimensions),
                     .scratch = pool_doubles(pool, swarm->dimensions)};
    return gaussian_init(&frame->shape, pool, swarm->dimensions) && !pool->failed;
}

bool frame_fit(Frame *frame, const Swarm *swarm, size_t first, size_t count) {
    const size_t dimensions = swarm->dimensions, predictions = predictions_of(swarm);
    const double *latents = swarm->latents + first * dimensions;
    const double *readings = swarm->readings + first * swarm->width;
    const double share = 1 / (double)count;
    if (!gaussian_fit(&frame->shape, latents, NULL, count, frame->scratch))
        return false;
    memset(frame->centers, 0, predictions * sizeof(double));
    memset(frame->slopes, 0, predictions * dimensions * sizeof(double));
    for (size_t i = 0; i < count; i++)
        add_scaled(frame->centers, share, readings + i * swarm->width, predictions);
    for (size_t i = 0; i < count; i++) {
        double *position = frame->positions + i * dimensions;
        gaussian_whiten(&frame->shape, latents + i * dimensions, position);
        for (size_t k = 0; k < predictions; k++)
            add_scaled(frame->slopes + k * dimensions,
                       share * (readings[i * swarm->width + k] - frame->centers[k]), position,
                       dimensions);
    }
    return isfinite(frame->shape.log_peak);
}

void frame_drift(const Frame *frame, const Swarm *swarm, size_t index, double *drift) {
    const size_t dimensions = swarm->dimensions, predictions = predictions_of(swarm);
    const double *reading = swarm->readings + index * swarm->width;
    const double *latent = swarm->latents + index * dimensions;
    memset(drift, 0, dimensions * sizeof(double));
    /* C times a gradient is, once whitened, L' times it. */
    for (size_t k = 0; k < dimensions; k++)
        add_scaled(drift, (swarm->gradient ? reading[k] : 0) - latent[k],
                   frame->shape.factor + k * dimensions, k + 1);
    for (size_t k = 0; k < predictions; k++)
        add_scaled(drift, reading[predictions + k], frame->slopes + k * dimensions, dimensions);
}

double frame_curvature(const Frame *frame, const Swarm *swarm) {
    const size_t dimensions = swarm->dimensions, predictions = predictions_of(swarm);
    double sum = 0;
    /* A score is a constant less inverse(Gamma) G, and only G's residual correlates with that. */
    for (size_t i = 0; i < swarm->count; i++) {
        const double *reading = swarm->readings + i * swarm->width;
        for (size_t k = 0; k < predictions; k++) {
            const double linear =
                dot(frame->slopes + k * dimensions, frame->positions + i * dimensions, dimensions);
            sum -= reading[predictions + k] * (reading[k] - frame->centers[k] - linear);
        }
    }
    return sum / (double)swarm->count;
}

double step_noise(double dt) {
    return sqrt(dt * (2 - dt));
}
