/* The weighted particles of `smc`. While rows are being tempered in, their density is
 * prior x exp(settled + temperature x fresh). */
#ifndef BOED_SAMPLERS_POPULATION_H
#define BOED_SAMPLERS_POPULATION_H

#include "blocks/dependence.h"
#include "common/arena.h"
#include "samplers/evidence.h"

typedef enum {
    MOVE_JUMP,       /* To an independent draw from the proposal. It crosses between modes. */
    MOVE_LOCAL,      /* A short step, shaped by the proposal's nearest component. */
    MOVE_DIFFERENCE, /* Along the difference of two particles. It needs no fit. */
    MOVE_KINDS
} MoveKind;

/* All that a population holds besides its arrays. It is saved as bytes, and has no padding. */
typedef struct {
    Evidence evidence; /* As of the last resampling. The weights' mean multiplies it. */
    size_t settled_rows;
    double temperature; /* 0 between rows. */
    /* How much of the error that resampling brought is left in the particles, from 0 to 1. Moves
     * lower it by the particles' correlation with where they were. */
    double memory;
    double local_step, difference_step; /* Tuned as they move. */
    double gains[MOVE_KINDS]; /* The share of the memory that each kind's last sweep removed. */
    double waits[MOVE_KINDS]; /* The sweeps since then. */
} PopulationState;

typedef struct {
    size_t count, dimensions;
    double *latents;
    double *settled, *fresh; /* Log likelihoods of the first `settled_rows` rows, and the rest. */
    double *log_weights;
    PopulationState state;
    Dependence *dependence; /* Borrowed. NULL if there are too few latents for it to matter. */
} Population;

/* Each half of the particles is moved by proposals that are made from the other. */
static inline size_t half_of(const Population *population, size_t particle) {
    return particle >= population->count / 2;
}

static inline size_t half_start(const Population *population, size_t half) {
    return half * population->count / 2;
}

static inline size_t half_size(const Population *population, size_t half) {
    return half_start(population, half + 1) - half_start(population, half);
}

/* False if memory ran out. */
bool population_init(Population *population, Arena *arena, size_t count, size_t dimensions);
void population_copy(Population *target, const Population *source);
/* Copies one particle, without its weight. */
void population_place(Population *target, size_t to, const Population *source, size_t from);
/* Forgets all rows and weights; the caller then puts draws from the prior in `latents`. */
void population_reset(Population *population);

bool population_is_weighted(const Population *population);
/* The effective sample size, as a fraction, if the temperature rose by `step`; 0 if none is left.
 */
double population_effective(const Population *population, double step);
Evidence population_evidence(const Population *population);

/* The log of a particle's unnormalised density. */
double population_log_density(const Population *population, size_t index);
/* Weighted means of that, and of `settled`. */
void population_means(const Population *population, double *log_density, double *log_likelihood);
double population_mean_log_density(const Population *population);

/* Systematic resampling. It keeps the order, so relatives stay neighbours. */
void population_resample(Population *population, double uniform);

/* Merges two populations of one density, each in proportion to the evidence that it found. */
void population_merge(Population *target, const Population *other, const boed_host *host,
                      boed_stream stream);

#endif
