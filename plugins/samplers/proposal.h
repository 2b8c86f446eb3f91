/* A density that imitates an ensemble, with heavier tails: a Gaussian mixture, a wider copy of each
 * component, and a little of the prior. Once it is fitted, any thread may use it. */
#ifndef BOED_SAMPLERS_PROPOSAL_H
#define BOED_SAMPLERS_PROPOSAL_H

#include "common/mixture.h"

typedef struct {
    const Gaussian *shape; /* NULL for the prior. */
    double width;          /* Multiplies the shape's standard deviations. */
    double weight;
    double log_peak; /* The log of weight times density, at the mean. */
} Term;

typedef struct {
    Mixture mixture;
    size_t count;
    Term terms[2 * MIXTURE_MOST_COMPONENTS + 1];
} Proposal;

/* False if memory ran out. */
bool proposal_init(Proposal *proposal, Arena *arena, size_t dimensions);

/* Copies of one point must be neighbours. Points too few to have a shape leave the prior alone.
 * False if memory ran out or the host was cancelled. Any thread. */
bool proposal_fit(Proposal *proposal, const double *points, size_t count, const boed_host *host);

/* Scratch is `dimensions` numbers. */
double proposal_log_density(const Proposal *proposal, const double *point, double *scratch);

/* Makes a draw from one uniform number, and from the standard normal ones that `point` holds. */
void proposal_draw(const Proposal *proposal, double uniform, double *point);

/* Picks a term by its share of the density at `point`. */
const Term *proposal_term_at(const Proposal *proposal, const double *point, double uniform,
                             double *scratch);

/* A Crank-Nicolson step from `from`, of length `step` in (0, 1]; `to` holds standard normal
 * numbers. With a term from proposal_term_at, it is reversible for the proposal's density. */
void term_step(const Term *term, size_t dimensions, const double *from, double step, double *to);

#endif
