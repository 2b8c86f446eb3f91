/* Memory that is freed all at once, so that a function checks for failure once and has one thing
 * to clean up. Start from `Pool pool = {0}`. A pool belongs to one thread at a time. */
#ifndef BOED_COMMON_POOL_H
#define BOED_COMMON_POOL_H

#include <boed/host.h>

typedef struct {
    struct PoolBlock *blocks;
    bool failed; /* Whether any request has returned NULL. */
} Pool;

/* Zeroed room for `count` items of `size` bytes. */
void *pool_take(Pool *pool, size_t count, size_t size);

static inline double *pool_doubles(Pool *pool, size_t count) {
    return pool_take(pool, count, sizeof(double));
}

void pool_clear(Pool *pool);

/* Clears the pool, and returns `status`, or else a failure if memory ran out. */
boed_status pool_finish(Pool *pool, const boed_host *host, boed_status status);

#endif
