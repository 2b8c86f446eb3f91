/* Points whose latents are in a partition's order, each with the log likelihood of every block's
 * rows. The rows that depend on no block count as one more, the last. */
#ifndef BOED_SAMPLERS_BLOCK_POINTS_H
#define BOED_SAMPLERS_BLOCK_POINTS_H

#include "partition.h"

/* As in a Population. */
typedef struct {
    double settled, fresh;
} BlockFit;

typedef struct {
    const Partition *partition;
    double *latents; /* count x used */
    BlockFit *fits;  /* count x (blocks + 1) */
} BlockPoints;

/* False if memory ran out. */
bool block_points_init(BlockPoints *self, Arena *arena, const Partition *partition, size_t count);

static inline double *block_point(const BlockPoints *self, size_t index) {
    return self->latents + index * self->partition->used;
}

static inline BlockFit *block_fits(const BlockPoints *self, size_t index) {
    return self->fits + index * (self->partition->blocks + 1);
}

void block_points_place(BlockPoints *target, size_t to, const BlockPoints *source, size_t from);

/* The sum of a point's fits. */
BlockFit block_points_total(const BlockPoints *self, size_t index);

/* Fills the fits of the first `count` points, for the blocks that are `wanted`; NULL wants all. */
boed_status block_points_evaluate(BlockPoints *self, size_t count, const bool *wanted,
                                  size_t settled_rows, const boed_data *data);

#endif
