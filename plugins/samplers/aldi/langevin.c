#include "langevin.h"

#include "common/linalg.h"

#include <math.h>
#include <string.h>

static const double LONGEST_STEP = 0.1;
/* How far the drift may carry the typical particle, and any, in one step; in standard deviations.
 */
static const double TYPICAL_REACH = 2, FURTHEST_REACH = 6;

typedef struct {
    Dynamics *dynamics;
    double *drifts;   /* count x dimensions, whitened. */
    double *mean;     /* Of the drifts. */
    double *response; /* cov(drift, position), which is minus the identity in equilibrium. */
    double dt;
    double imbalance; /* The largest departure of those two from equilibrium. */
} Langevin;

static void measure_drifts(Langevin *self) {
    const Particles *particles = &self->dynamics->particles;
    const Preconditioner *preconditioner = &self->dynamics->preconditioner;
    const size_t dimensions = particles->dimensions;
    const double share = 1 / (double)particles->count;
    const double correction = self->dynamics->correction ? (double)(dimensions + 1) * share : 0;
    memset(self->mean, 0, dimensions * sizeof(double));
    memset(self->response, 0, dimensions * dimensions * sizeof(double));
    for (size_t i = 0; i < particles->count; i++) {
        double *drift = self->drifts + i * dimensions;
        const double *position = preconditioner->positions + i * dimensions;
        preconditioner_drift(preconditioner, particles, i, drift);
        add_scaled(drift, correction, position, dimensions);
        add_scaled(self->mean, share, drift, dimensions);
        for (size_t k = 0; k < dimensions; k++)
            add_scaled(self->response + k * dimensions, share * drift[k], position, dimensions);
    }
}

static void choose_step(Langevin *self) {
    const size_t count = self->dynamics->particles.count,
                 dimensions = self->dynamics->particles.dimensions;
    double stiffness = 0; /* Gershgorin's bound on the fastest rate. */
    self->imbalance = 0;
    for (size_t a = 0; a < dimensions; a++) {
        double rate = 0;
        for (size_t b = 0; b < dimensions; b++) {
            const double entry =
                0.5 * (self->response[a * dimensions + b] + self->response[b * dimensions + a]);
            rate += fabs(entry);
            self->imbalance = fmax(self->imbalance, fabs(entry + (a == b)));
        }
        stiffness = fmax(stiffness, rate);
        self->imbalance = fmax(self->imbalance, fabs(self->mean[a]));
    }
    const double speed = sqrt(dot(self->drifts, self->drifts, count * dimensions) / (double)count);
    const double dt = fmin(0.5 / stiffness, TYPICAL_REACH * sqrt((double)dimensions) / speed);
    self->dt = isfinite(speed) ? fmin(dt, LONGEST_STEP) : 0;
}

static void propose(void *context, size_t index, size_t worker) {
    (void)worker;
    const Langevin *self = context;
    Dynamics *dynamics = self->dynamics;
    const size_t dimensions = dynamics->particles.dimensions;
    const double *drift = self->drifts + index * dimensions;
    double *to = dynamics->trial.latents + index * dimensions;
    const double speed = sqrt(dot(drift, drift, dimensions) / (double)dimensions);
    const double dt = fmin(self->dt, FURTHEST_REACH / speed), noise = step_noise(self->dt);
    dynamics->particles.data->host->normal(boed_substream(dynamics->stream, dynamics->steps), index,
                                           to, dimensions);
    for (size_t k = 0; k < dimensions; k++)
        to[k] = dt * drift[k] + noise * to[k];
    multiply_lower(dynamics->preconditioner.shape.factor, dimensions, to);
    add_scaled(to, 1, dynamics->particles.latents + index * dimensions, dimensions);
}

static boed_status step(Langevin *self) {
    Dynamics *dynamics = self->dynamics;
    Particles *particles = &dynamics->particles, *trial = &dynamics->trial;
    if (!preconditioner_fit(&dynamics->preconditioner, particles, 0, particles->count))
        return broke_down(dynamics);
    measure_drifts(self);
    choose_step(self);
    if (!(self->dt > 0))
        return broke_down(dynamics);
    particles->data->host->parallel(particles->count, 0, propose, self);
    dynamics->steps++;
    const boed_status status = particles_evaluate(trial, 0, trial->count);
    /* A particle whose run failed stays where it was. */
    for (size_t i = 0; i < particles->count && status == BOED_OK; i++)
        if (trial->log_likelihoods[i] > -INFINITY)
            particles_place(particles, i, trial, i);
    return status;
}

boed_status run_langevin(Dynamics *dynamics, double duration) {
    const Particles *particles = &dynamics->particles;
    const boed_host *host = particles->data->host;
    Arena arena = {0};
    Langevin self = {.dynamics = dynamics,
                     .drifts = arena_doubles(&arena, particles->count * particles->dimensions),
                     .mean = arena_doubles(&arena, particles->dimensions),
                     .response =
                         arena_doubles(&arena, particles->dimensions * particles->dimensions)};
    const double tolerance = 0.3 + 5 / sqrt((double)particles->count);
    boed_status status = BOED_OK;
    double calm = 0;
    dynamics->settled = false;
    while (!arena.failed && status == BOED_OK && !dynamics->settled &&
           dynamics->steps < dynamics->most_steps) {
        status = step(&self);
        calm = self.imbalance < tolerance ? calm + self.dt : fmax(calm - self.dt, 0);
        dynamics->settled = duration > 0 ? calm >= duration : self.dt == LONGEST_STEP;
        if (duration > 0)
            host->progress(host, fmin(calm / duration, 1));
    }
    return arena_finish(&arena, host, status);
}
