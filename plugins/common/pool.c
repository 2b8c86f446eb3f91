#include "pool.h"

#include <stdlib.h>

struct PoolBlock {
    struct PoolBlock *next;
    max_align_t items[];
};

void *pool_take(Pool *pool, size_t count, size_t size) {
    const bool fits = size == 0 || count <= (SIZE_MAX - sizeof(struct PoolBlock)) / size;
    struct PoolBlock *block = fits ? calloc(1, sizeof(struct PoolBlock) + count * size) : NULL;
    if (!block) {
        pool->failed = true;
        return NULL;
    }
    block->next = pool->blocks;
    pool->blocks = block;
    return block->items;
}

void pool_clear(Pool *pool) {
    while (pool->blocks) {
        struct PoolBlock *next = pool->blocks->next;
        free(pool->blocks);
        pool->blocks = next;
    }
}

boed_status pool_finish(Pool *pool, const boed_host *host, boed_status status) {
    pool_clear(pool);
    if (status == BOED_OK && pool->failed) {
        return boed_fail(host, "out of memory; lower --particles");
    }
    return status;
}
