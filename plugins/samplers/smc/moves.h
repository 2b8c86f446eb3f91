/* Metropolis moves that leave a population's density as it is. Each half of the particles moves by
 * proposals made from the other half, so that no particle's proposal depends on its own place. */
#ifndef BOED_SAMPLERS_MOVES_H
#define BOED_SAMPLERS_MOVES_H

#include "population.h"
#include "samplers/proposal.h"

#include <boed/sampler.h>

/* One particle's proposed move. */
typedef struct {
    size_t particle;
    double log_proposal; /* The proposal's density where it would land. */
    double threshold;    /* It is accepted if the log density there is higher. */
    double memory;       /* How much of its place it would remember, from 0 to 1. */
} Move;

typedef struct {
    const boed_data *data;
    Population *population;
    Proposal proposals[2]; /* For each half. */
    double *log_proposals; /* Each particle's, under its half's proposal. */
    double *memories;      /* Each particle's correlation with where it began. */
    /* Jumps whose ratio (see evidence.h) falls below this need not be run to the end. */
    double negligible_ratio;

    /* The present sweep. */
    MoveKind kind;
    double step;
    boed_stream stream;
    size_t count;
    Move *moves;
    Population landings; /* Where each move would land. */
    double *uniforms, *floors, *scratch;
} Mover;

/* False if memory ran out. */
bool mover_init(Mover *mover, Arena *arena, const boed_data *data, Population *population);

/* Fits the proposals to the population as it is now, which must have equal weights. */
boed_status mover_fit(Mover *mover);

/* Proposes a move of length `step` for each of `count` particles, or all if `particles` is NULL,
 * and makes those that pass. `acceptance` gets their fraction. */
boed_status mover_sweep(Mover *mover, MoveKind kind, double step, const size_t *particles,
                        size_t count, boed_stream stream, double *acceptance);

#endif
