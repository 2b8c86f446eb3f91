#include "moves.h"

#include "common/sobol.h"
#include "samplers/latent_prior.h"

#include <math.h>

enum { BLOCK = 256 };      /* Particles in one thread's share of a loop. */
enum { SCRATCH_ROWS = 3 }; /* Of `dimensions` numbers: what a share needs, however short. */

bool mover_init(Mover *mover, Arena *arena, const boed_data *data, Population *population) {
    const size_t count = population->count, dimensions = population->dimensions;
    *mover = (Mover){.data = data,
                     .population = population,
                     .log_proposals = arena_doubles(arena, count),
                     .memories = arena_doubles(arena, count),
                     .moves = arena_take(arena, count, sizeof(Move)),
                     .uniforms = arena_doubles(arena, count),
                     .floors = arena_doubles(arena, count),
                     .scratch = arena_doubles(arena, (count + SCRATCH_ROWS) * dimensions)};
    return population_init(&mover->landings, arena, count, dimensions);
}

void mover_clear(Mover *mover) {
    subspace_clear(&mover->proposals[0]);
    subspace_clear(&mover->proposals[1]);
}

static void fit_half(void *context, size_t half, size_t worker) {
    (void)worker;
    Mover *mover = context;
    const Population *population = mover->population;
    const size_t dimensions = population->dimensions, first = half_start(population, half);
    Subspace *proposal = &mover->proposals[half];
    mover->fitted[half] =
        subspace_fit(proposal, population->latents + half_start(population, 1 - half) * dimensions,
                     half_size(population, 1 - half), dimensions,
                     population->count >= particles_for_a_shape(dimensions), mover->data->host);
    for (size_t i = first; mover->fitted[half] && i < first + half_size(population, half); i++)
        mover->log_proposals[i] = subspace_log_density(
            proposal, population->latents + i * dimensions, mover->scratch + first * dimensions);
}

MoveKind choose_kind(PopulationState *state, MoveKind kinds) {
    MoveKind best = MOVE_JUMP;
    for (MoveKind kind = 0; kind < kinds; kind++) {
        state->waits[kind]++;
        if ((state->gains[kind] + 0.005) * state->waits[kind] >
            (state->gains[best] + 0.005) * state->waits[best])
            best = kind;
    }
    return best;
}

boed_status status_of_fits(const boed_host *host, const bool fitted[2]) {
    if (host->cancelled(host))
        return BOED_CANCELLED;
    if (!fitted[0] || !fitted[1])
        return boed_fail(host, "there is not enough memory to move the particles");
    return BOED_OK;
}

boed_status mover_fit(Mover *mover) {
    mover->data->host->parallel(2, 0, fit_half, mover);
    return status_of_fits(mover->data->host, mover->fitted);
}

/* These two fill `to`, and return the move's memory. */

static double propose_local(const Mover *mover, size_t particle, const double *uniforms, double *to,
                            double *scratch) {
    const size_t dimensions = mover->population->dimensions;
    const double *from = mover->population->latents + particle * dimensions;
    const Subspace *proposal = &mover->proposals[half_of(mover->population, particle)];
    const double step = vary_step(mover->step, uniforms[1]);
    mover->data->host->normal(boed_substream(mover->stream, 0), particle, to, dimensions);
    return memory_after_step(subspace_step(proposal, from, uniforms[0], step, to, scratch), step);
}

static double propose_difference(const Mover *mover, size_t particle, const double *uniforms,
                                 double *to) {
    const Population *population = mover->population;
    const size_t dimensions = population->dimensions, other = 1 - half_of(population, particle);
    const double *others = population->latents + half_start(population, other) * dimensions;
    const double count = (double)half_size(population, other);
    const double *head = others + (size_t)(uniforms[0] * count) * dimensions;
    const double *tail = others + (size_t)(uniforms[1] * count) * dimensions;
    const double step = vary_step(mover->step, uniforms[2]);
    for (size_t k = 0; k < dimensions; k++)
        to[k] = population->latents[particle * dimensions + k] + step * (head[k] - tail[k]);
    return head[0] == tail[0] ? 1 : fmax(1 - step * step, 0.5);
}

static void propose(Mover *mover, size_t index, double *scratch) {
    const Population *population = mover->population;
    const boed_host *host = mover->data->host;
    Move *move = &mover->moves[index];
    const Subspace *proposal = &mover->proposals[half_of(population, move->particle)];
    double *to = mover->landings.latents + index * population->dimensions;
    double uniforms[4];
    host->uniform(mover->stream, move->particle, uniforms, 4);
    if (mover->kind == MOVE_JUMP) {
        for (size_t k = 0; k < population->dimensions; k++)
            to[k] = host->normal_quantile(to[k]);
        subspace_draw(proposal, mover->uniforms[index], to, scratch);
        move->memory = 0;
    } else if (mover->kind == MOVE_LOCAL) {
        move->memory = propose_local(mover, move->particle, uniforms, to, scratch);
    } else {
        move->memory = propose_difference(mover, move->particle, uniforms, to);
    }
    move->log_proposal = subspace_log_density(proposal, to, scratch);
    move->threshold = population_log_density(population, move->particle) + log(uniforms[3]);
    if (mover->kind != MOVE_DIFFERENCE)
        move->threshold += move->log_proposal - mover->log_proposals[move->particle];

    double floor = move->threshold;
    if (mover->kind == MOVE_JUMP)
        floor = fmin(floor, mover->negligible_ratio + move->log_proposal);
    mover->floors[index] = floor - log_prior(to, population->dimensions);
}

static void propose_block(void *context, size_t block, size_t worker) {
    (void)worker;
    Mover *mover = context;
    const size_t dimensions = mover->population->dimensions, first = block * BLOCK;
    const size_t count = mover->count - first < BLOCK ? mover->count - first : BLOCK;
    if (mover->kind == MOVE_JUMP) {
        /* Evenly spread jumps leave evenly spread particles, and a sharper evidence. */
        const boed_stream stream = boed_substream(mover->stream, 0);
        sobol_points(stream, first, count, 0, 1, mover->uniforms + first);
        sobol_points(stream, first, count, 1, dimensions,
                     mover->landings.latents + first * dimensions);
    }
    for (size_t i = first; i < first + count; i++)
        propose(mover, i, mover->scratch + first * dimensions);
}

/* Runs the model on the landings. The fresh rows go first, since they are usually the fewer. */
static boed_status evaluate(Mover *mover) {
    const boed_data *data = mover->data;
    Population *landings = &mover->landings;
    landings->state = mover->population->state;
    const size_t settled_rows = landings->state.settled_rows;
    const double temperature = landings->state.temperature;
    if (settled_rows < data->rows) {
        for (size_t i = 0; i < mover->count; i++)
            mover->scratch[i] = mover->floors[i] / temperature;
        const boed_status status = data->log_likelihood(
            data, settled_rows, data->rows - settled_rows, landings->latents, mover->count,
            settled_rows == 0 ? mover->scratch : NULL, landings->fresh);
        if (status != BOED_OK || settled_rows == 0)
            return status;
        for (size_t i = 0; i < mover->count; i++)
            mover->floors[i] -= temperature * landings->fresh[i];
    }
    return data->log_likelihood(data, 0, settled_rows, landings->latents, mover->count,
                                mover->floors, landings->settled);
}

static bool decide(Mover *mover, size_t index) {
    const Move *move = &mover->moves[index];
    const Population *landings = &mover->landings;
    if (!(population_log_density(landings, index) > move->threshold))
        return false;
    population_place(mover->population, move->particle, landings, index);
    mover->log_proposals[move->particle] = move->log_proposal;
    mover->memories[move->particle] *= move->memory;
    return true;
}

boed_status mover_sweep(Mover *mover, MoveKind kind, double step, const size_t *particles,
                        size_t count, boed_stream stream, double *acceptance) {
    const boed_host *host = mover->data->host;
    if (host->cancelled(host))
        return BOED_CANCELLED;
    mover->kind = kind;
    mover->step = step;
    mover->stream = stream;
    mover->count = count;
    for (size_t i = 0; i < count; i++)
        mover->moves[i].particle = particles ? particles[i] : i;
    host->parallel((count + BLOCK - 1) / BLOCK, 0, propose_block, mover);
    const boed_status status = evaluate(mover);
    size_t accepted = 0;
    for (size_t i = 0; i < count && status == BOED_OK; i++)
        accepted += decide(mover, i);
    *acceptance = (double)accepted / (double)count;
    return status;
}
