/* Affine-invariant interacting Langevin dynamics, the sampler of Gruhlke, Hanu, Schillings and
 * Wacker. Every step runs every row, so it starts from the prior with all of them at once. */
#include "langevin.h"
#include "metropolis.h"
#include "samplers/evidence.h"
#include "samplers/latent_prior.h"
#include "samplers/proposal.h"

#include <math.h>
#include <string.h>

/* What random numbers are for. */
enum { FOR_START, FOR_STEPS, FOR_EVIDENCE, FOR_COMPONENTS };
enum { LEAST_EVIDENCE_DRAWS = 256 };

/* See preconditioner_curvature. At this much, a parabola's posterior mean is off by a fifth of its
 * sd. */
static const double FAR_FROM_LINEAR = 0.02;

static const boed_option options[] = {
    {.name = "gradient",
     .type = BOED_FLAG,
     .fallback = "false",
     .help = "Drift along the gradient, from the model's Jacobian or else finite differences"},
    {.name = "metropolis",
     .type = BOED_FLAG,
     .fallback = "false",
     .help = "Accept or reject each step, which removes the bias on a nonlinear model"},
    {.name = "correction",
     .type = BOED_FLAG,
     .fallback = "true",
     .help = "Keep the drift's (d + 1)/J term, without which a small ensemble is too narrow"},
    {.name = "prior",
     .type = BOED_CHOICE,
     .fallback = "sobol",
     .choices = "sobol|independent",
     .help = "The particles before any data: evenly spread, or independent as in the paper"},
    {.name = "max_steps",
     .type = BOED_INTEGER,
     .fallback = "1000",
     .low = 1,
     .high = 1e9,
     .help = "The most steps; each runs the model on every particle at every distinct design"},
    {0}};

static bool option(const boed_data *data, const char *name) {
    return data->host->number(data->host, name) != 0;
}

static boed_status accept(void *self, const boed_data *data) {
    (void)self;
    bool gaussian = data->noise->constant;
    for (size_t k = 0; k < data->noise->outputs; k++)
        gaussian = gaussian && data->noise->families[k] == BOED_NORMAL;
    if (!gaussian)
        return boed_refuse(data->host, NULL,
                           "the sampler aldi needs normal or lognormal noise of a known size; "
                           "use --sampler smc, which takes any noise");
    const size_t least = (option(data, "metropolis") ? 2 : 1) * (data->parameters + 2);
    if (data->particles < least)
        return boed_refuse(data->host, NULL,
                           "the sampler aldi needs at least %zu particles for %zu parameter%s, not "
                           "%zu; raise --particles",
                           least, data->parameters, data->parameters == 1 ? "" : "s",
                           data->particles);
    return BOED_OK;
}

static boed_status move(Dynamics *dynamics) {
    const boed_data *data = dynamics->particles.data;
    if (!option(data, "metropolis")) {
        /* A small ensemble's covariance wanders, and takes longer to forget its start. */
        const double crowding = (double)(data->parameters + 1) / (double)data->particles;
        return run_langevin(dynamics, 3 + 15 * crowding);
    }
    /* Far from the posterior nearly every proposal would be rejected, so get near it first. */
    const size_t most_steps = dynamics->most_steps;
    dynamics->most_steps /= 4;
    const boed_status status = run_langevin(dynamics, 0);
    dynamics->most_steps = most_steps;
    return status == BOED_OK ? run_metropolis(dynamics) : status;
}

static void warn(Dynamics *dynamics) {
    Particles *particles = &dynamics->particles;
    const boed_host *host = particles->data->host;
    if (!dynamics->settled)
        boed_warn(host, "mixing",
                  "The particles of aldi had not settled after %zu steps, so the posterior may be "
                  "wrong. Use --sampler smc, or raise sampler.max_steps.",
                  dynamics->steps);
    if (option(particles->data, "metropolis"))
        return;
    const double level = particles_stray_level(particles);
    size_t strays = 0;
    for (size_t i = 0; i < particles->count; i++)
        strays += particles_log_density(particles, i) < level;
    if (strays > 0)
        boed_warn(host, "runaway",
                  "%zu of aldi's %zu particles ran away from the data, which also spoils the rest. "
                  "Use --sampler smc, or --set sampler.metropolis=true.",
                  strays, particles->count);
    if (!particles->gradient &&
        preconditioner_fit(&dynamics->preconditioner, particles, 0, particles->count) &&
        preconditioner_curvature(&dynamics->preconditioner, particles) > FAR_FROM_LINEAR)
        boed_warn(host, "nonlinear",
                  "The model is far from linear over the posterior, so aldi's particles are "
                  "biased. Use --sampler smc, or --set sampler.metropolis=true.");
}

/* Importance sampling asks nothing of the particles but to be near the posterior. */
static boed_status estimate_evidence(const boed_data *data, boed_stream stream, Arena *arena,
                                     boed_ensemble *ensemble) {
    const boed_host *host = data->host;
    const size_t dimensions = data->parameters, count = LEAST_EVIDENCE_DRAWS + 2 * data->particles;
    double *latents = arena_doubles(arena, count * dimensions);
    double *ratios = arena_doubles(arena, count), *scratch = arena_doubles(arena, dimensions);
    Proposal proposal;
    if (!proposal_init(&proposal, arena, dimensions))
        return BOED_OK;
    if (!proposal_fit(&proposal, ensemble->latents, data->particles, host))
        return host->cancelled(host) ? BOED_CANCELLED : boed_fail(host, "out of memory");
    latent_prior_scatter(data, boed_substream(stream, FOR_EVIDENCE), count, latents);
    host->uniform(boed_substream(stream, FOR_COMPONENTS), 0, ratios, count);
    for (size_t i = 0; i < count; i++)
        proposal_draw(&proposal, ratios[i], latents + i * dimensions);
    const boed_status status =
        data->log_likelihood(data, 0, data->rows, latents, count, NULL, ratios);
    if (status != BOED_OK)
        return status;
    for (size_t i = 0; i < count; i++)
        ratios[i] += log_prior(latents + i * dimensions, dimensions) -
                     proposal_log_density(&proposal, latents + i * dimensions, scratch);
    const Evidence evidence = evidence_by_importance(ratios, count);
    if (isfinite(evidence.variance)) {
        ensemble->log_evidence = evidence.value;
        ensemble->log_evidence_se = sqrt(evidence.variance);
    }
    return BOED_OK;
}

static boed_status sample(const boed_data *data, boed_stream stream, Arena *arena,
                          boed_ensemble *ensemble) {
    Dynamics dynamics = {.stream = boed_substream(stream, FOR_STEPS),
                         .most_steps = (size_t)data->host->number(data->host, "max_steps"),
                         .correction = option(data, "correction")};
    Particles *particles = &dynamics.particles;
    if (!particles_init(particles, arena, data, option(data, "gradient")) ||
        !particles_init(&dynamics.trial, arena, data, particles->gradient) ||
        !preconditioner_init(&dynamics.preconditioner, arena, particles))
        return BOED_OK; /* The arena reports it. */
    boed_status status = particles_start(particles, boed_substream(stream, FOR_START));
    if (status == BOED_OK)
        status = move(&dynamics);
    if (status != BOED_OK)
        return status;
    warn(&dynamics);
    memcpy(ensemble->latents, particles->latents,
           particles->count * particles->dimensions * sizeof(double));
    memcpy(ensemble->log_likelihoods, particles->log_likelihoods,
           particles->count * sizeof(double));
    return estimate_evidence(data, stream, arena, ensemble);
}

static boed_status draw(void *self, const boed_data *data, boed_ensemble *ensemble) {
    (void)self;
    const boed_stream stream = boed_substream(data->stream, data->rows);
    if (data->rows == 0) {
        const bool independent = option(data, "prior");
        (independent ? latent_prior_scatter : latent_prior_spread)(data, stream, data->particles,
                                                                   ensemble->latents);
        latent_prior_finish(data, ensemble);
        return BOED_OK;
    }
    Arena arena = {0};
    const boed_status status = sample(data, stream, &arena, ensemble);
    return arena_finish(&arena, data->host, status);
}

BOED_SAMPLER(.name = "aldi",
             .summary = "The paper's interacting Langevin sampler, for nearly linear models",
             .options = options, .draw = draw, .accept = accept)
