/* Parts the latents into a few *shared* ones and *blocks*, so that no row depends on two blocks.
 * In a study of several subjects, each subject's own latents make a block. */
#ifndef BOED_SAMPLERS_PARTITION_H
#define BOED_SAMPLERS_PARTITION_H

#include "common/arena.h"
#include "dependence.h"

enum { MOST_IN_PART = 40 };

typedef struct {
    /* Every latent: the shared ones, then block after block, and then those that no row uses. */
    size_t *order;
    size_t shared, used; /* Where the first and the second of those end. */
    size_t blocks, largest;
    size_t *starts;     /* Where in `order` each block begins; and then `used`. */
    size_t *row_blocks; /* Each row's block, or `blocks` if it depends on shared latents alone. */
} Partition;

/* False if there is none whose parts are much smaller than the whole, or if memory ran out.
 * `dependence` may be NULL. */
bool partition_find(Partition *self, Arena *arena, const Dependence *dependence, size_t dimensions);

static inline size_t partition_size(const Partition *self, size_t block) {
    return self->starts[block + 1] - self->starts[block];
}

#endif
