#include "metropolis.h"

#include "common/linalg.h"

#include <math.h>
#include <string.h>

/* A *lap* lasts until the particles' correlation with its start has fallen to FORGOTTEN. */
enum { LAPS = 3, SHORTEST_LAP = 4 };
static const double FORGOTTEN = 0.2, IDEAL_ACCEPTANCE = 0.6;

typedef struct {
    Dynamics *dynamics;
    double dt;
    size_t accepted;
    double *dts, *thresholds; /* For each proposal. */
    double *start;            /* The whitened positions as the lap began. */
    double *drift, *jump;
} Metropolis;

/* Fills the trial, and the log density that it must beat but for the way back. */
static void propose(Metropolis *self, size_t index) {
    Dynamics *dynamics = self->dynamics;
    const boed_host *host = dynamics->particles.data->host;
    const size_t dimensions = dynamics->particles.dimensions;
    const boed_stream stream = boed_substream(dynamics->stream, dynamics->steps);
    double *to = dynamics->trial.latents + index * dimensions, uniforms[2];
    host->normal(stream, index, to, dimensions);
    host->uniform(boed_substream(stream, 0), index, uniforms, 2);
    /* Some steps are short, or a particle where the drift misleads would never leave. */
    const double dt = self->dts[index] = self->dt * fmin(1, 9 * uniforms[0] * uniforms[0]);
    self->thresholds[index] = particles_log_density(&dynamics->particles, index) +
                              log(uniforms[1]) - 0.5 * dot(to, to, dimensions);
    preconditioner_drift(&dynamics->preconditioner, &dynamics->particles, index, self->drift);
    for (size_t k = 0; k < dimensions; k++)
        to[k] = dt * self->drift[k] + step_noise(dt) * to[k];
    multiply_lower(dynamics->preconditioner.shape.factor, dimensions, to);
    add_scaled(to, 1, dynamics->particles.latents + index * dimensions, dimensions);
}

static void decide(Metropolis *self, size_t index) {
    Dynamics *dynamics = self->dynamics;
    Particles *particles = &dynamics->particles, *trial = &dynamics->trial;
    const size_t dimensions = particles->dimensions;
    for (size_t k = 0; k < dimensions; k++)
        self->jump[k] =
            particles->latents[index * dimensions + k] - trial->latents[index * dimensions + k];
    solve_lower(dynamics->preconditioner.shape.factor, dimensions, self->jump);
    preconditioner_drift(&dynamics->preconditioner, trial, index, self->drift);
    add_scaled(self->jump, -self->dts[index], self->drift, dimensions);
    const double way_back =
        -0.5 * dot(self->jump, self->jump, dimensions) / pow(step_noise(self->dts[index]), 2);
    if (particles_log_density(trial, index) + way_back > self->thresholds[index]) {
        particles_place(particles, index, trial, index);
        self->accepted++;
    }
}

/* Statistics of other particles do not depend on the one that moves, so no correction is due. */
static boed_status move_half(Metropolis *self, size_t first, size_t count, size_t others) {
    Dynamics *dynamics = self->dynamics;
    if (!preconditioner_fit(&dynamics->preconditioner, &dynamics->particles, others,
                            dynamics->particles.count - count))
        return broke_down(dynamics);
    for (size_t i = first; i < first + count; i++)
        propose(self, i);
    const boed_status status = particles_evaluate(&dynamics->trial, first, count);
    for (size_t i = first; i < first + count && status == BOED_OK; i++)
        decide(self, i);
    return status;
}

/* Leaves the preconditioner fitted to all the particles. */
static boed_status sweep(Metropolis *self) {
    Dynamics *dynamics = self->dynamics;
    const size_t count = dynamics->particles.count, half = count / 2;
    self->accepted = 0;
    boed_status status = move_half(self, 0, half, half);
    if (status == BOED_OK)
        status = move_half(self, half, count - half, 0);
    dynamics->steps++;
    self->dt = fmin(self->dt * exp((double)self->accepted / (double)count - IDEAL_ACCEPTANCE), 1);
    if (status == BOED_OK &&
        !preconditioner_fit(&dynamics->preconditioner, &dynamics->particles, 0, count))
        return broke_down(dynamics);
    return status;
}

static bool has_forgotten(const Metropolis *self) {
    const size_t count = self->dynamics->particles.count,
                 dimensions = self->dynamics->particles.dimensions;
    const double *positions = self->dynamics->preconditioner.positions;
    for (size_t k = 0; k < dimensions; k++) {
        double sum = 0;
        for (size_t i = 0; i < count; i++)
            sum += self->start[i * dimensions + k] * positions[i * dimensions + k];
        if (sum > FORGOTTEN * (double)count + sqrt((double)count))
            return false;
    }
    return true;
}

/* Particles that ran away would take for ever to walk back. Returns whether there were any. */
static bool replace_strays(Particles *particles) {
    const double level = particles_stray_level(particles);
    bool replaced = false;
    for (size_t i = 0, source = 0; i < particles->count; i++) {
        if (particles_log_density(particles, i) >= level)
            continue;
        do
            source = (source + 1) % particles->count;
        while (particles_log_density(particles, source) < level);
        particles_place(particles, i, particles, source);
        replaced = true;
    }
    return replaced;
}

static double mean_log_density(const Particles *particles) {
    double sum = 0;
    for (size_t i = 0; i < particles->count; i++)
        sum += particles_log_density(particles, i);
    return sum / (double)particles->count;
}

/* `counts` says whether the lap was finished, by particles that were in equilibrium throughout. */
static boed_status run_lap(Metropolis *self, bool *counts) {
    Dynamics *dynamics = self->dynamics;
    Particles *particles = &dynamics->particles;
    const double before = mean_log_density(particles);
    const double steady =
        sqrt((double)particles->dimensions) * (0.1 + 5 / sqrt((double)particles->count));
    bool disturbed = false, forgotten = false;
    boed_status status = sweep(self);
    memcpy(self->start, dynamics->preconditioner.positions,
           particles->count * particles->dimensions * sizeof(double));
    for (size_t length = 2;
         status == BOED_OK && !forgotten && !disturbed && dynamics->steps < dynamics->most_steps;
         length++) {
        disturbed = replace_strays(particles);
        status = sweep(self);
        forgotten = length >= SHORTEST_LAP && has_forgotten(self);
    }
    *counts = forgotten && !disturbed && fabs(mean_log_density(particles) - before) < steady;
    return status;
}

boed_status run_metropolis(Dynamics *dynamics) {
    const Particles *particles = &dynamics->particles;
    const boed_host *host = particles->data->host;
    Arena arena = {0};
    Metropolis self = {.dynamics = dynamics,
                       .dt = 0.5,
                       .dts = arena_doubles(&arena, particles->count),
                       .thresholds = arena_doubles(&arena, particles->count),
                       .start = arena_doubles(&arena, particles->count * particles->dimensions),
                       .drift = arena_doubles(&arena, particles->dimensions),
                       .jump = arena_doubles(&arena, particles->dimensions)};
    boed_status status = BOED_OK;
    size_t laps = 0;
    while (!arena.failed && status == BOED_OK && laps < LAPS &&
           dynamics->steps < dynamics->most_steps) {
        bool counts;
        status = run_lap(&self, &counts);
        laps = counts ? laps + 1 : 0;
        host->progress(host, (double)laps / LAPS);
    }
    dynamics->settled = laps == LAPS;
    return arena_finish(&arena, host, status);
}
