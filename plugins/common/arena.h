/* Memory that is freed all at once, so that a function checks for failure once and has one thing
 * to clean up. Start from `Arena arena = {0}`. An arena belongs to one thread at a time. */
#ifndef BOED_COMMON_ARENA_H
#define BOED_COMMON_ARENA_H

#include <boed/host.h>

typedef struct {
    struct ArenaBlock *blocks;
    bool failed; /* Whether any request has returned NULL. */
} Arena;

/* Zeroed room for `count` items of `size` bytes. */
void *arena_take(Arena *arena, size_t count, size_t size);

static inline double *arena_doubles(Arena *arena, size_t count) {
    return arena_take(arena, count, sizeof(double));
}

void arena_clear(Arena *arena);

/* Clears the arena, and returns `status`, or else a failure if memory ran out. */
boed_status arena_finish(Arena *arena, const boed_host *host, boed_status status);

#endif
