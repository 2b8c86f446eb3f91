/* Estimates of a density's integral. Each works on *ratios*: the log of the unnormalised density
 * over that of a normalised proposal. */
#ifndef BOED_SAMPLERS_EVIDENCE_H
#define BOED_SAMPLERS_EVIDENCE_H

#include <stddef.h>

typedef struct {
    double value;    /* The integral's log. */
    double variance; /* Of `value`; infinite if nothing is known. */
} Evidence;

/* Replaces an estimate that has inherited every earlier error by a fresh one, if that is fair.
 * If the two show that particles were lost, it keeps the first and makes it unsure. */
void evidence_revise(Evidence *evidence, Evidence fresh);

/* How many independent points count x dimensions `points` are worth, if copies are neighbours. */
double count_independent(const double *points, size_t count, size_t dimensions);

/* Importance sampling, from the ratios of draws from the proposal. */
Evidence evidence_by_importance(const double *proposed, size_t count);

/* Bridge sampling (Meng and Wong, 1996), which also uses the ratios of draws from the density
 * itself, and so survives a proposal with thin tails. Equal neighbours there count as one draw. */
Evidence evidence_by_bridge(const double *proposed, size_t proposed_count, const double *sampled,
                            size_t sampled_count);

#endif
