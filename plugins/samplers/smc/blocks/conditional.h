/* Imitates particles whose latents are partitioned. The shared ones follow a Proposal. Given those,
 * each block is Gaussian, with means and widths that are polynomials of them: a subject's latent
 * must change with the population's mean and spread, for the subject to stay where its data are.
 * Points here have their latents in the partition's order. Once fitted, any thread may use it. */
#ifndef BOED_SAMPLERS_CONDITIONAL_H
#define BOED_SAMPLERS_CONDITIONAL_H

#include "partition.h"
#include "samplers/proposal.h"
#include "stepwise.h"

typedef struct {
    const Partition *partition;
    Proposal shared;
    double centres[MOST_IN_PART], spreads[MOST_IN_PART]; /* Of the shared latents. */
    size_t degree, features;
    SparseFit *means, *log_widths; /* By place in the order. */
    Gaussian *shapes;              /* For each block: of (latent - mean) / width. */
} Conditional;

/* False if memory ran out. */
bool conditional_init(Conditional *self, Arena *arena, const Partition *partition);

/* Fits count x `used` points. Copies must be neighbours. False if memory ran out or the host was
 * cancelled. Any thread. */
bool conditional_fit(Conditional *self, const double *points, size_t count, const boed_host *host);

/* Fills, by place, the mean and width of each latent in a block, given the point's shared ones. */
void conditional_at(const Conditional *self, const double *point, double *means, double *widths);

/* A block's density has heavier tails than its Gaussian. These three take all the latents, means
 * and widths of a point, and touch only the block's. */
double conditional_log_density(const Conditional *self, size_t block, const double *point,
                               const double *means, const double *widths);

/* `normals` has a number for each latent of the block. */
void conditional_draw(const Conditional *self, size_t block, double uniform, const double *normals,
                      const double *means, const double *widths, double *point);

/* A Crank-Nicolson step of length `step` in (0, 1], which is reversible for the density. */
void conditional_step(const Conditional *self, size_t block, double uniform, double step,
                      const double *normals, const double *means, const double *widths,
                      double *point);

#endif
