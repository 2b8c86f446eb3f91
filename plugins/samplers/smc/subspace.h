/* A proposal for particles that are few for their dimensions. A mixture is fitted only along the
 * directions in which they clearly differ from a standard normal, which stands for all the others.
 * Where particles are many it is simply a Proposal, whose functions these follow. */
#ifndef BOED_SAMPLERS_SUBSPACE_H
#define BOED_SAMPLERS_SUBSPACE_H

#include "samplers/proposal.h"

typedef struct {
    size_t dimensions;
    size_t rank;
    double *axes; /* rank x dimensions, orthonormal; NULL if the mixture has all the dimensions. */
    Proposal proposal;
    Arena arena; /* The last fit's. */
} Subspace;

/* How many particles a mixture in all the dimensions needs, for each half to have a shape. */
static inline size_t particles_for_a_shape(size_t dimensions) {
    return 64 + 32 * dimensions;
}

/* Start from `Subspace subspace = {0}`. `whole` says that the mixture has all the dimensions. */
bool subspace_fit(Subspace *self, const double *points, size_t count, size_t dimensions, bool whole,
                  const boed_host *host);
void subspace_clear(Subspace *self);

/* Scratch is three times `dimensions` numbers, here and below. */
double subspace_log_density(const Subspace *self, const double *point, double *scratch);
void subspace_draw(const Subspace *self, double uniform, double *point, double *scratch);

/* Takes a step about the term that `uniform` picks, and returns that term's weight. */
double subspace_step(const Subspace *self, const double *from, double uniform, double step,
                     double *to, double *scratch);

#endif
