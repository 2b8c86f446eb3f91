#include "preconditioner.h"

#include "common/linalg.h"

#include <math.h>
#include <string.h>

static size_t predictions_of(const Particles *particles) {
    return particles->gradient ? 0 : particles->width / 2;
}

bool preconditioner_init(Preconditioner *preconditioner, Arena *arena, const Particles *particles) {
    *preconditioner = (Preconditioner){
        .positions = arena_doubles(arena, particles->count * particles->dimensions),
        .centers = arena_doubles(arena, predictions_of(particles)),
        .slopes = arena_doubles(arena, predictions_of(particles) * particles->dimensions),
        .scratch = arena_doubles(arena, particles->dimensions)};
    return gaussian_init(&preconditioner->shape, arena, particles->dimensions) && !arena->failed;
}

bool preconditioner_fit(Preconditioner *preconditioner, const Particles *particles, size_t first,
                        size_t count) {
    const size_t dimensions = particles->dimensions, predictions = predictions_of(particles);
    const double *latents = particles->latents + first * dimensions;
    const double *readings = particles->readings + first * particles->width;
    const double share = 1 / (double)count;
    if (!gaussian_fit(&preconditioner->shape, latents, NULL, count, preconditioner->scratch))
        return false;
    memset(preconditioner->centers, 0, predictions * sizeof(double));
    memset(preconditioner->slopes, 0, predictions * dimensions * sizeof(double));
    for (size_t i = 0; i < count; i++)
        add_scaled(preconditioner->centers, share, readings + i * particles->width, predictions);
    for (size_t i = 0; i < count; i++) {
        double *position = preconditioner->positions + i * dimensions;
        gaussian_whiten(&preconditioner->shape, latents + i * dimensions, position);
        for (size_t k = 0; k < predictions; k++)
            add_scaled(preconditioner->slopes + k * dimensions,
                       share * (readings[i * particles->width + k] - preconditioner->centers[k]),
                       position, dimensions);
    }
    return isfinite(preconditioner->shape.log_peak);
}

void preconditioner_drift(const Preconditioner *preconditioner, const Particles *particles,
                          size_t index, double *drift) {
    const size_t dimensions = particles->dimensions, predictions = predictions_of(particles);
    const double *reading = particles->readings + index * particles->width;
    const double *latent = particles->latents + index * dimensions;
    memset(drift, 0, dimensions * sizeof(double));
    /* C times a gradient is, once whitened, L' times it. */
    for (size_t k = 0; k < dimensions; k++)
        add_scaled(drift, (particles->gradient ? reading[k] : 0) - latent[k],
                   preconditioner->shape.factor + k * dimensions, k + 1);
    for (size_t k = 0; k < predictions; k++)
        add_scaled(drift, reading[predictions + k], preconditioner->slopes + k * dimensions,
                   dimensions);
}

double preconditioner_curvature(const Preconditioner *preconditioner, const Particles *particles) {
    const size_t dimensions = particles->dimensions, predictions = predictions_of(particles);
    double sum = 0;
    /* A score is a constant less inverse(Gamma) G, and only G's residual correlates with that. */
    for (size_t i = 0; i < particles->count; i++) {
        const double *reading = particles->readings + i * particles->width;
        for (size_t k = 0; k < predictions; k++) {
            const double linear = dot(preconditioner->slopes + k * dimensions,
                                      preconditioner->positions + i * dimensions, dimensions);
            sum -= reading[predictions + k] * (reading[k] - preconditioner->centers[k] - linear);
        }
    }
    return sum / (double)particles->count;
}

double step_noise(double dt) {
    return sqrt(dt * (2 - dt));
}
