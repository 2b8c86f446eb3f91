#include "arena.h"

#include <stdlib.h>

struct ArenaBlock {
    struct ArenaBlock *next;
    max_align_t items[];
};

void *arena_take(Arena *arena, size_t count, size_t size) {
    const bool fits = size == 0 || count <= (SIZE_MAX - sizeof(struct ArenaBlock)) / size;
    struct ArenaBlock *block = fits ? calloc(1, sizeof(struct ArenaBlock) + count * size) : NULL;
    if (!block) {
        arena->failed = true;
        return NULL;
    }
    block->next = arena->blocks;
    arena->blocks = block;
    return block->items;
}

void arena_clear(Arena *arena) {
    while (arena->blocks) {
        struct ArenaBlock *next = arena->blocks->next;
        free(arena->blocks);
        arena->blocks = next;
    }
}

boed_status arena_finish(Arena *arena, const boed_host *host, boed_status status) {
    arena_clear(arena);
    if (status == BOED_OK && arena->failed) {
        return boed_fail(host, "out of memory; lower --particles");
    }
    return status;
}
