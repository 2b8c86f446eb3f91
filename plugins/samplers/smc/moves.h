/* Metropolis moves that leave a population's density as it is. Each half of the particles moves by
 * proposals made from the other half, so that no particle's proposal depends on its own place. */
#ifndef BOED_SAMPLERS_MOVES_H
#define BOED_SAMPLERS_MOVES_H

#include "population.h"
#include "subspace.h"

#include <boed/sampler.h>
#include <math.h>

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
    Subspace proposals[2]; /* For each half. */
    bool fitted[2];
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

/* A quarter of the steps are far shorter than the rest, for particles in narrow places. */
static inline double vary_step(double step, double uniform) {
    return step * fmin(1, 64 * uniform * uniform * uniform);
}

/* At best a step forgets a particle's place within one term of the proposal, of this weight. */
static inline double memory_after_step(double weight, double step) {
    return 1 - weight * (1 - sqrt(1 - step * step));
}

/* Favours the kind of move that has done most, among the first `kinds`, but comes back to each. */
MoveKind choose_kind(PopulationState *state, MoveKind kinds);

/* The status after trying to fit a proposal to each half. */
boed_status status_of_fits(const boed_host *host, const bool fitted[2]);

/* False if memory ran out. */
bool mover_init(Mover *mover, Arena *arena, const boed_data *data, Population *population);
void mover_clear(Mover *mover);

/* Fits the proposals to the population as it is now, which must have equal weights. */
boed_status mover_fit(Mover *mover);

/* Proposes a move of length `step` for each of `count` particles, or all if `particles` is NULL,
 * and makes those that pass. `acceptance` gets their fraction. */
boed_status mover_sweep(Mover *mover, MoveKind kind, double step, const size_t *particles,
                        size_t count, boed_stream stream, double *acceptance);

#endif
