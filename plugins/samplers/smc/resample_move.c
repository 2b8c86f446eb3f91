#include "resample_move.h"

#include "blocks/block_moves.h"
#include "common/linalg.h"
#include "moves.h"

#include <math.h>
#include <stdlib.h>

enum {
    KEPT_SWEEPS = 4,    /* Of jumps in a round, for the evidence. */
    FIRST_SWEEPS = 2,   /* Copies make a poor fit, so the first is soon renewed. */
    SPARE_ROUNDS = 100, /* In which the population may still be on its way. */
    SEPARATING_SWEEPS = 40,
};
static const double IDEAL_ACCEPTANCE = 0.4;
/* A partition's memory is that of its slowest part, which overstates the whole. */
static const double PARTITIONED_MEMORY = 0.25;

typedef struct {
    double key;
    size_t particle;
} Keyed;

typedef struct {
    Mover mover;
    BlockMover *blocks; /* Used instead, if the latents are partitioned. */
    Population *population;
    boed_stream stream;
    double goal;

    size_t sweeps;

    /* The round's ratios for the evidence: of the particles as it began, and of its jumps. */
    double *sampled, *proposed;
    size_t proposed_count;

    Keyed *sorted;
    size_t *copies;
} ResampleMove;

static int compare_keys(const void *left, const void *right) {
    const Keyed *a = left, *b = right;
    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    return a->particle < b->particle ? -1 : 1;
}

/* Lists in `copies` the particles that repeat an earlier one, and returns their number. */
static size_t find_copies(ResampleMove *self) {
    const Population *population = self->population;
    for (size_t i = 0; i < population->count; i++) {
        const double *latents = population->latents + i * population->dimensions;
        self->sorted[i] = (Keyed){dot(latents, latents, population->dimensions), i};
    }
    qsort(self->sorted, population->count, sizeof(Keyed), compare_keys);
    size_t count = 0;
    for (size_t i = 1; i < population->count; i++)
        if (self->sorted[i].key == self->sorted[i - 1].key)
            self->copies[count++] = self->sorted[i].particle;
    return count;
}

static bool has_mixed(const ResampleMove *self) {
    return self->population->state.memory <= self->goal;
}

static void keep_jumps(ResampleMove *self) {
    const Mover *mover = &self->mover;
    for (size_t i = 0; i < mover->count && self->proposed_count < KEPT_SWEEPS * mover->count; i++) {
        const double ratio =
            population_log_density(&mover->landings, i) - mover->moves[i].log_proposal;
        /* Drop the same jumps whether or not the host cut their runs short. */
        self->proposed[self->proposed_count++] =
            ratio > mover->negligible_ratio ? ratio : -INFINITY;
    }
}

static boed_status sweep(ResampleMove *self, MoveKind kind) {
    PopulationState *state = &self->population->state;
    const size_t count = self->population->count;
    double *step = kind == MOVE_LOCAL ? &state->local_step : &state->difference_step;
    double acceptance = 0;
    const boed_status status =
        mover_sweep(&self->mover, kind, *step, NULL, count,
                    boed_substream(self->stream, ++self->sweeps), &acceptance);
    if (status != BOED_OK)
        return status;
    if (kind == MOVE_JUMP)
        keep_jumps(self);
    else
        *step = fmin(*step * exp(3 * (acceptance - IDEAL_ACCEPTANCE)), 1);

    double memory = 0;
    for (size_t i = 0; i < count; i++)
        memory += self->mover.memories[i] / (double)count;
    state->gains[kind] = memory > 0 ? 1 - memory / state->memory : 1;
    state->waits[kind] = 0;
    state->memory = memory;
    return BOED_OK;
}

static void begin_round(ResampleMove *self) {
    double least = INFINITY;
    for (size_t i = 0; i < self->population->count; i++) {
        self->sampled[i] =
            population_log_density(self->population, i) - self->mover.log_proposals[i];
        least = fmin(least, self->sampled[i]);
    }
    self->mover.negligible_ratio = least - 2;
    self->proposed_count = 0;
}

static boed_status run_round(ResampleMove *self) {
    if (self->blocks)
        return block_mover_round(self->blocks, self->goal,
                                 boed_substream(self->stream, ++self->sweeps));
    boed_status status = mover_fit(&self->mover);
    if (status != BOED_OK)
        return status;
    begin_round(self);
    const size_t length = self->sweeps == 0 ? FIRST_SWEEPS : 6 + self->population->dimensions;
    for (size_t i = 0; i < length && status == BOED_OK && !has_mixed(self); i++) {
        const MoveKind favourite = choose_kind(&self->population->state, MOVE_KINDS);
        status = sweep(self, i == 0 ? MOVE_JUMP : favourite);
    }
    return status;
}

static void revise_evidence(ResampleMove *self) {
    if (!self->blocks)
        evidence_revise(&self->population->state.evidence,
                        evidence_by_bridge(self->proposed, self->proposed_count, self->sampled,
                                           self->population->count));
}

static void remember_places(ResampleMove *self, double memory) {
    for (size_t i = 0; i < self->population->count; i++)
        self->mover.memories[i] = memory;
    if (self->blocks)
        block_mover_remember(self->blocks, memory);
    self->population->state.memory = memory;
}

static boed_status mix(ResampleMove *self) {
    Population *population = self->population;
    /* A Gaussian's log density has variance d / 2. Allow five standard errors, and a little. */
    const double steady = sqrt(0.5 * (double)population->dimensions) *
                          (0.1 + 5 * sqrt(5 / (double)population->count));
    const boed_host *host = self->mover.data->host;
    const size_t patience = (size_t)host->number(host, "rounds");
    for (size_t round = 0, tries = 0;
         round < patience + SPARE_ROUNDS && tries < patience && !has_mixed(self); round++) {
        const double before = population_mean_log_density(population);
        const boed_status status = run_round(self);
        if (status != BOED_OK)
            return status;
        if (fabs(population_mean_log_density(population) - before) < steady) {
            revise_evidence(self);
            tries++;
        } else {
            /* The particles were not yet where the density is, so this round does not count. */
            remember_places(self, 1);
        }
    }
    return BOED_OK;
}

/* Moves the copies that are left by ever shorter steps. They alone move, which is not exact, but a
 * step undoes at most a twentieth of what the weights did. */
static boed_status separate(ResampleMove *self) {
    boed_status status = BOED_OK;
    double step = 0.3, acceptance;
    if (!self->mover.fitted[0] && find_copies(self) > 0)
        status = mover_fit(&self->mover);
    for (size_t i = 0; i < SEPARATING_SWEEPS && status == BOED_OK; i++) {
        const size_t count = find_copies(self);
        if (count == 0)
            break;
        status = mover_sweep(&self->mover, MOVE_LOCAL, step, self->copies, count,
                             boed_substream(self->stream, ++self->sweeps), &acceptance);
        step *= 0.5;
    }
    return status;
}

/* Moves the particles block by block, unless they refute the partition. */
static boed_status choose_blocks(ResampleMove *self, BlockMover *blocks) {
    const boed_status status =
        block_mover_start(blocks, boed_substream(self->stream, ++self->sweeps));
    self->blocks = self->population->dependence->refuted ? NULL : blocks;
    return status;
}

/* False if memory ran out. */
static bool prepare(ResampleMove *self, Arena *arena, Population *population, const boed_data *data,
                    boed_stream stream) {
    const size_t count = population->count;
    *self = (ResampleMove){.population = population,
                           .stream = stream,
                           .sampled = arena_doubles(arena, count),
                           .proposed = arena_doubles(arena, KEPT_SWEEPS * count),
                           .sorted = arena_take(arena, count, sizeof(Keyed)),
                           .copies = arena_take(arena, count, sizeof(size_t))};
    return mover_init(&self->mover, arena, data, population);
}

boed_status separate_copies(Population *population, const boed_data *data, boed_stream stream) {
    Arena arena = {0};
    ResampleMove self;
    const boed_status status =
        prepare(&self, &arena, population, data, stream) ? separate(&self) : BOED_OK;
    mover_clear(&self.mover);
    return arena_finish(&arena, data->host, status);
}

boed_status resample_move(Population *population, const boed_data *data, double goal,
                          boed_stream stream) {
    Arena arena = {0};
    ResampleMove self;
    boed_status status = BOED_OK;
    if (prepare(&self, &arena, population, data, stream)) {
        double uniform;
        data->host->uniform(stream, 0, &uniform, 1);
        population_resample(population, uniform);
        BlockMover blocks;
        const bool partitioned = block_mover_init(&blocks, &arena, data, population);
        self.goal = partitioned ? fmax(goal, PARTITIONED_MEMORY) : goal;
        if (partitioned && !has_mixed(&self))
            status = choose_blocks(&self, &blocks);
        remember_places(&self, population->state.memory);
        if (status == BOED_OK)
            status = mix(&self);
        /* Copies that blocks leave do no harm until they are handed out. */
        if (status == BOED_OK && population->state.settled_rows == data->rows && !partitioned)
            status = separate(&self);
    }
    mover_clear(&self.mover);
    return arena_finish(&arena, data->host, status);
}
