#include "block_moves.h"

#include "samplers/latent_prior.h"
#include "samplers/smc/moves.h"

#include <math.h>
#include <string.h>

enum { SHARE = 128 };      /* Particles in one thread's share of a loop. */
enum { SCRATCH_ROWS = 6 }; /* Of `dimensions` numbers, for each share. */
static const double IDEAL_ACCEPTANCE = 0.35;

static size_t count_shares(const Population *population) {
    return (population->count + SHARE - 1) / SHARE;
}

bool block_mover_init(BlockMover *self, Arena *arena, const boed_data *data,
                      Population *population) {
    *self = (BlockMover){.data = data, .population = population};
    const Partition *partition = &self->partition;
    if (!partition_find(&self->partition, arena, population->dependence, population->dimensions))
        return false;
    const size_t count = population->count, parts = partition->blocks + 1;
    self->steps = arena_doubles(arena, parts);
    self->unmixed = arena_take(arena, parts, sizeof(bool));
    self->memories = arena_doubles(arena, count * parts);
    self->kept = arena_doubles(arena, count * parts);
    self->floors = arena_doubles(arena, count * parts);
    self->scratch =
        arena_doubles(arena, count_shares(population) * SCRATCH_ROWS * population->dimensions);
    return block_points_init(&self->points, arena, partition, count) &&
           block_points_init(&self->landings, arena, partition, count) &&
           conditional_init(&self->conditionals[0], arena, partition) &&
           conditional_init(&self->conditionals[1], arena, partition);
}

static bool agree(double a, double b) {
    return a == b || fabs(a - b) < 1e-6 * (1 + fabs(a));
}

static bool is_copy(const BlockMover *self, size_t particle) {
    return particle > 0 &&
           memcmp(block_point(&self->points, particle), block_point(&self->points, particle - 1),
                  self->partition.used * sizeof(double)) == 0;
}

boed_status block_mover_start(BlockMover *self, boed_stream stream) {
    Population *population = self->population;
    const Partition *partition = &self->partition;
    size_t distinct = 0;
    for (size_t i = 0; i < population->count; i++) {
        double *latents = population->latents + i * population->dimensions;
        for (size_t k = 0; k < partition->used; k++)
            block_point(&self->points, i)[k] = latents[partition->order[k]];
        if (!is_copy(self, i))
            block_points_place(&self->landings, distinct++, &self->points, i);
        /* The latents that no row uses are simply drawn from the prior. */
        self->data->host->normal(stream, i, self->scratch,
                                 population->dimensions - partition->used);
        for (size_t k = partition->used; k < population->dimensions; k++)
            latents[partition->order[k]] = self->scratch[k - partition->used];
    }
    const boed_status status = block_points_evaluate(&self->landings, distinct, NULL,
                                                     population->state.settled_rows, self->data);
    for (size_t i = 0, source = 0; i < population->count && status == BOED_OK; i++) {
        source += i > 0 && !is_copy(self, i);
        block_points_place(&self->points, i, &self->landings, source);
        const BlockFit total = block_points_total(&self->points, i);
        if (!agree(population->settled[i], total.settled) ||
            !agree(population->fresh[i], total.fresh))
            population->dependence->refuted = true;
    }
    for (size_t block = 0; block < partition->blocks; block++)
        self->steps[block] = 1;
    self->steps[partition->blocks] = population->state.local_step;
    return status;
}

typedef struct {
    BlockMover *mover;
    bool fitted[2];
} Fitting;

static void fit_half(void *context, size_t half, size_t worker) {
    (void)worker;
    Fitting *fitting = context;
    BlockMover *self = fitting->mover;
    fitting->fitted[half] = conditional_fit(
        &self->conditionals[half], block_point(&self->points, half_start(self->population, !half)),
        half_size(self->population, !half), self->data->host);
}

boed_status block_mover_fit(BlockMover *self) {
    Fitting fitting = {.mover = self};
    self->data->host->parallel(2, 0, fit_half, &fitting);
    return status_of_fits(self->data->host, fitting.fitted);
}

void block_mover_remember(BlockMover *self, double memory) {
    for (size_t i = 0; i < self->population->count * (self->partition.blocks + 1); i++)
        self->memories[i] = memory;
}

static double tempered(const BlockMover *self, BlockFit fit) {
    /* Between rows the temperature is 0, and so is `fresh`. */
    return fit.settled + self->population->state.temperature * fit.fresh;
}

static void propose_shared(const BlockMover *self, size_t particle, double *scratch) {
    const Partition *partition = &self->partition;
    const size_t used = partition->used, entry = (particle + 1) * (partition->blocks + 1) - 1;
    const Conditional *conditional = &self->conditionals[half_of(self->population, particle)];
    const Proposal *proposal = &conditional->shared;
    const double *from = block_point(&self->points, particle);
    double *to = block_point(&self->landings, particle), uniforms[4];
    self->data->host->uniform(self->stream, particle, uniforms, 4);
    self->data->host->normal(boed_substream(self->stream, 0), particle, to, partition->shared);
    if (self->kind == MOVE_JUMP) {
        proposal_draw(proposal, uniforms[1], to);
        self->kept[entry] = 0;
    } else {
        const Term *term = proposal_term_at(proposal, from, uniforms[1], scratch);
        const double step = vary_step(self->steps[partition->blocks], uniforms[2]);
        term_step(term, partition->shared, from, step, to);
        self->kept[entry] = memory_after_step(term->weight, step);
    }
    double floor = tempered(self, block_points_total(&self->points, particle)) + log(uniforms[3]) +
                   proposal_log_density(proposal, to, scratch) -
                   proposal_log_density(proposal, from, scratch);
    double *means = scratch, *widths = means + used, *new_means = widths + used;
    double *new_widths = new_means + used;
    conditional_at(conditional, from, means, widths);
    conditional_at(conditional, to, new_means, new_widths);
    for (size_t k = partition->shared; k < used; k++) {
        const double stretch = new_widths[k] / widths[k];
        to[k] = new_means[k] + stretch * (from[k] - means[k]);
        floor -= log(stretch);
    }
    self->floors[entry] = floor + log_prior(from, used) - log_prior(to, used);
}

static void propose_blocks(const BlockMover *self, size_t particle, double *scratch) {
    const Partition *partition = &self->partition;
    const size_t used = partition->used, entries = particle * (partition->blocks + 1);
    const Conditional *conditional = &self->conditionals[half_of(self->population, particle)];
    const double *from = block_point(&self->points, particle);
    double *to = memcpy(block_point(&self->landings, particle), from, used * sizeof(double));
    double *means = scratch, *widths = means + used, *normals = widths + used;
    const double *uniforms = normals + used;
    self->data->host->uniform(self->stream, particle, normals + used, 3 * partition->blocks);
    self->data->host->normal(boed_substream(self->stream, 0), particle, normals, used);
    conditional_at(conditional, from, means, widths);
    for (size_t block = 0; block < partition->blocks; block++, uniforms += 3) {
        if (!self->unmixed[block])
            continue;
        const size_t first = partition->starts[block], size = partition_size(partition, block);
        const double step = self->steps[block] < 1 ? vary_step(self->steps[block], uniforms[0]) : 1;
        conditional_step(conditional, block, uniforms[1], step, normals + first, means, widths, to);
        self->kept[entries + block] = memory_after_step(1, step);
        self->floors[entries + block] =
            tempered(self, block_fits(&self->points, particle)[block]) + log(uniforms[2]) +
            log_prior(from + first, size) - log_prior(to + first, size) +
            conditional_log_density(conditional, block, to, means, widths) -
            conditional_log_density(conditional, block, from, means, widths);
    }
}

typedef struct {
    const BlockMover *mover;
    void (*propose)(const BlockMover *self, size_t particle, double *scratch);
} Proposing;

static void propose_share(void *context, size_t share, size_t worker) {
    (void)worker;
    const Proposing *proposing = context;
    const BlockMover *self = proposing->mover;
    double *scratch = self->scratch + share * SCRATCH_ROWS * self->population->dimensions;
    for (size_t i = share * SHARE; i < (share + 1) * SHARE && i < self->population->count; i++)
        proposing->propose(self, i, scratch);
}

/* Makes those moves of one block, or of the shared latents, that pass; and tunes their step. */
static void decide(BlockMover *self, size_t part) {
    const Partition *partition = &self->partition;
    const bool shared = part == partition->blocks;
    double accepted = 0;
    for (size_t i = 0; i < self->population->count; i++) {
        const size_t entry = i * (partition->blocks + 1) + part;
        const BlockFit fit =
            shared ? block_points_total(&self->landings, i) : self->landings.fits[entry];
        if (!(tempered(self, fit) > self->floors[entry]))
            continue;
        if (shared) {
            block_points_place(&self->points, i, &self->landings, i);
        } else {
            memcpy(block_point(&self->points, i) + partition->starts[part],
                   block_point(&self->landings, i) + partition->starts[part],
                   partition_size(partition, part) * sizeof(double));
            self->points.fits[entry] = fit;
        }
        self->memories[entry] *= self->kept[entry];
        accepted += 1 / (double)self->population->count;
    }
    if (!shared || self->kind == MOVE_LOCAL)
        self->steps[part] = fmin(self->steps[part] * exp(3 * (accepted - IDEAL_ACCEPTANCE)), 1);
}

static boed_status sweep(BlockMover *self, bool shared, boed_stream stream) {
    const boed_host *host = self->data->host;
    const size_t blocks = self->partition.blocks;
    if (host->cancelled(host))
        return BOED_CANCELLED;
    self->stream = stream;
    host->parallel(count_shares(self->population), 0, propose_share,
                   &(Proposing){self, shared ? propose_shared : propose_blocks});
    self->unmixed[blocks] = shared;
    const boed_status status = block_points_evaluate(
        &self->landings, self->population->count, shared ? NULL : self->unmixed,
        self->population->state.settled_rows, self->data);
    for (size_t part = shared ? blocks : 0; part <= blocks && status == BOED_OK; part++)
        if (self->unmixed[part])
            decide(self, part);
    return status;
}

static double memory_of(const BlockMover *self, size_t part) {
    const size_t blocks = self->partition.blocks, count = self->population->count;
    double sum = 0;
    for (size_t i = 0; i < count && (part < blocks || self->partition.shared > 0); i++)
        sum += self->memories[i * (blocks + 1) + part];
    return sum / (double)count;
}

static boed_status move_shared(BlockMover *self, boed_stream stream) {
    PopulationState *state = &self->population->state;
    const double before = memory_of(self, self->partition.blocks);
    self->kind = choose_kind(state, MOVE_DIFFERENCE);
    const boed_status status = sweep(self, true, stream);
    state->gains[self->kind] = 1 - memory_of(self, self->partition.blocks) / before;
    state->waits[self->kind] = 0;
    return status;
}

/* Fills `unmixed`, and the state's memory with that of the part that remembers most. */
static void find_unmixed(BlockMover *self, double goal) {
    const Partition *partition = &self->partition;
    Population *population = self->population;
    population->state.memory = 0;
    for (size_t part = partition->blocks + 1; part-- > 0;) {
        const double memory = memory_of(self, part);
        /* Blocks that stood still would hold the shared latents back. */
        const bool due =
            part < partition->blocks && self->unmixed[partition->blocks] && self->turns % 3 == 0;
        self->unmixed[part] = memory > goal || due;
        population->state.memory = fmax(population->state.memory, memory);
    }
}

static void write_back(const BlockMover *self) {
    Population *population = self->population;
    for (size_t i = 0; i < population->count; i++) {
        for (size_t k = 0; k < self->partition.used; k++)
            population->latents[i * population->dimensions + self->partition.order[k]] =
                block_point(&self->points, i)[k];
        const BlockFit total = block_points_total(&self->points, i);
        population->settled[i] = total.settled;
        population->fresh[i] = total.fresh;
    }
    population->state.local_step = self->steps[self->partition.blocks];
}

boed_status block_mover_round(BlockMover *self, double goal, boed_stream stream) {
    const Partition *partition = &self->partition;
    const size_t length = 6 + partition->shared + partition->largest;
    boed_status status = BOED_OK;
    find_unmixed(self, goal);
    for (size_t i = 0; i < length && status == BOED_OK && self->population->state.memory > goal;
         i++) {
        /* Copies make a poor fit, so the first are soon renewed. */
        self->turns++;
        if (i == 0 || (self->turns & (self->turns - 1)) == 0)
            status = block_mover_fit(self);
        if (status == BOED_OK && self->unmixed[partition->blocks]) {
            status = move_shared(self, boed_substream(stream, 2 * i));
            find_unmixed(self, goal);
        }
        if (status == BOED_OK && partition->blocks > 0 && self->population->state.memory > goal) {
            status = sweep(self, false, boed_substream(stream, 2 * i + 1));
            find_unmixed(self, goal);
        }
    }
    write_back(self);
    return status;
}
