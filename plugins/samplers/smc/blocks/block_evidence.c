#include "block_evidence.h"

#include "block_moves.h"
#include "samplers/latent_prior.h"

#include <math.h>
#include <string.h>

enum { MOST_ROUNDS = 6 }; /* Of draws for the blocks. They end once the evidence is this sure: */
static const double SURE = 0.06;

typedef struct {
    BlockMover mover;
    size_t count;     /* Draws of the shared latents, which are the mover's first landings. */
    double *outer;    /* For each of those, the log of the prior over the proposal. */
    double *ratios;   /* For each: see evidence.h. */
    size_t draws;     /* Of each block, for each. */
    double *sums;     /* For each and each block, the log of the sum of its draws' weights. */
    double *log_odds; /* Likewise, the log of the prior over the proposal at the latest draw. */
} Integral;

static const Conditional *conditional_for(const Integral *self, size_t draw) {
    return &self->mover.conditionals[draw % 2];
}

static void draw_shared(Integral *self, boed_stream stream) {
    const boed_host *host = self->mover.data->host;
    const size_t shared = self->mover.partition.shared;
    for (size_t i = 0; i < self->count && shared > 0; i++) {
        const Proposal *proposal = &conditional_for(self, i)->shared;
        double *point = block_point(&self->mover.landings, i), uniform;
        host->uniform(stream, i, &uniform, 1);
        host->normal(boed_substream(stream, 0), i, point, shared);
        proposal_draw(proposal, uniform, point);
        self->outer[i] =
            log_prior(point, shared) - proposal_log_density(proposal, point, self->mover.scratch);
    }
}

static void draw_blocks(Integral *self, size_t draw, boed_stream stream) {
    const boed_host *host = self->mover.data->host;
    const Partition *partition = &self->mover.partition;
    const Conditional *conditional = conditional_for(self, draw);
    double *point = block_point(&self->mover.landings, draw);
    double *means = self->mover.scratch, *widths = means + partition->used;
    double *normals = widths + partition->used, *uniforms = normals + partition->used;
    host->uniform(stream, draw, uniforms, partition->blocks);
    host->normal(boed_substream(stream, 0), draw, normals, partition->used);
    conditional_at(conditional, point, means, widths);
    for (size_t block = 0; block < partition->blocks; block++) {
        const size_t first = partition->starts[block];
        conditional_draw(conditional, block, uniforms[block], normals + first, means, widths,
                         point);
        self->log_odds[draw * (partition->blocks + 1) + block] =
            log_prior(point + first, partition_size(partition, block)) -
            conditional_log_density(conditional, block, point, means, widths);
    }
}

static boed_status run_round(Integral *self, boed_stream stream) {
    BlockMover *mover = &self->mover;
    const size_t blocks = mover->partition.blocks, entries = self->count * (blocks + 1);
    for (size_t left = 1 + (size_t)(1.5 * sqrt((double)blocks)); left > 0; left--) {
        const size_t draw = ++self->draws;
        for (size_t i = 0; i < self->count; i++)
            draw_blocks(self, i, boed_substream(stream, draw));
        const boed_status status = block_points_evaluate(&mover->landings, self->count, NULL,
                                                         mover->data->rows, mover->data);
        if (status != BOED_OK)
            return status;
        for (size_t i = 0; i < entries; i++) {
            const double terms[] = {mover->landings.fits[i].settled + self->log_odds[i],
                                    self->sums[i]};
            self->sums[i] = log_sum_exp(terms, draw == 1 ? 1 : 2);
        }
    }
    memcpy(self->ratios, self->outer, self->count * sizeof(double));
    for (size_t i = 0; i < entries; i++)
        self->ratios[i / (blocks + 1)] += self->sums[i] - log((double)self->draws);
    return BOED_OK;
}

static boed_status integrate(Integral *self, boed_stream stream, Evidence *evidence) {
    const size_t rounds = self->mover.partition.blocks > 0 ? MOST_ROUNDS : 1;
    draw_shared(self, boed_substream(stream, 0));
    for (size_t round = 0; round < rounds && !(evidence->variance < SURE * SURE); round++) {
        const boed_status status = run_round(self, stream);
        if (status != BOED_OK)
            return status;
        *evidence = evidence_by_importance(self->ratios, self->count);
    }
    return BOED_OK;
}

boed_status block_evidence_revise(Population *population, const boed_data *data,
                                  boed_stream stream) {
    Arena arena = {0};
    Integral self = {.count = population->count / 2};
    if (!block_mover_init(&self.mover, &arena, data, population))
        return arena_finish(&arena, data->host, BOED_OK);
    self.outer = arena_doubles(&arena, self.count);
    self.ratios = arena_doubles(&arena, self.count);
    self.sums = arena_doubles(&arena, self.count * (self.mover.partition.blocks + 1));
    self.log_odds = arena_doubles(&arena, self.count * (self.mover.partition.blocks + 1));
    if (arena.failed)
        return arena_finish(&arena, data->host, BOED_OK);
    Evidence evidence = {NAN, INFINITY};
    boed_status status = block_mover_start(&self.mover, boed_substream(stream, 0));
    if (status == BOED_OK)
        status = block_mover_fit(&self.mover);
    if (status == BOED_OK)
        status = integrate(&self, boed_substream(stream, 1), &evidence);
    if (status == BOED_OK && !population->dependence->refuted)
        evidence_revise(&population->state.evidence, evidence);
    return arena_finish(&arena, data->host, status);
}
