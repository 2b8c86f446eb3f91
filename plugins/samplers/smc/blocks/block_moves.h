/* Metropolis moves for a population whose latents are partitioned. They take turns:
 *
 * - The shared latents move, and carry every block along to its new mean and width.
 * - Every block moves, and is accepted or refused on its own rows. One pass serves them all.
 *
 * As in moves.h, each half of the particles moves by proposals made from the other half. */
#ifndef BOED_SAMPLERS_BLOCK_MOVES_H
#define BOED_SAMPLERS_BLOCK_MOVES_H

#include "block_points.h"
#include "conditional.h"
#include "samplers/smc/population.h"

typedef struct {
    const boed_data *data;
    Population *population;
    Partition partition;
    Conditional conditionals[2]; /* For each half. */
    BlockPoints points, landings;
    size_t turns;

    /* These have an entry for each block, and then one for the shared latents. */
    double *steps;
    bool *unmixed;
    double *memories; /* For each particle: its correlation with where it began. */
    /* For each particle's proposed move: what it would remember, and the tempered log likelihood
     * that it must exceed. */
    double *kept, *floors;

    /* The present sweep. */
    MoveKind kind; /* Of the shared latents. */
    boed_stream stream;
    double *scratch;
} BlockMover;

/* False if the population's latents have no partition, or if memory ran out. */
bool block_mover_init(BlockMover *self, Arena *arena, const boed_data *data,
                      Population *population);

/* Takes in the population, which must have equal weights. If its log likelihoods are not what the
 * partition implies, this refutes its dependence, and the mover must not be used. */
boed_status block_mover_start(BlockMover *self, boed_stream stream);

/* Fits the proposals to the particles as they are now. */
boed_status block_mover_fit(BlockMover *self);

/* Sets every particle's memory. */
void block_mover_remember(BlockMover *self, double memory);

/* Moves until the state's `memory` is below `goal`, or for one round, and updates the population.
 */
boed_status block_mover_round(BlockMover *self, double goal, boed_stream stream);

#endif
