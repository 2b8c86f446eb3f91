#include "partition.h"

#include <stdlib.h>

#define NONE SIZE_MAX

typedef struct {
    size_t latent, rows;
} Use;

/* Sets of latents that rows join together. A latent is named by its place in `uses`. */
typedef struct {
    const Dependence *dependence;
    size_t dimensions, used;
    Use *uses; /* Most rows first. */
    size_t *parents, *sizes;
    size_t *members; /* For each row, one of its latents so far, or NONE. */
} Sets;

static int compare_uses(const void *left, const void *right) {
    const Use *a = left, *b = right;
    if (a->rows != b->rows)
        return a->rows > b->rows ? -1 : 1;
    return a->latent < b->latent ? -1 : 1;
}

static void count_uses(Sets *sets) {
    for (size_t k = 0; k < sets->dimensions; k++)
        sets->uses[k].latent = k;
    for (size_t row = 0; row < sets->dependence->rows; row++)
        for (size_t k = 0; k < sets->dimensions; k++)
            sets->uses[k].rows += sets->dependence->table[row * sets->dimensions + k];
    qsort(sets->uses, sets->dimensions, sizeof(Use), compare_uses);
    while (sets->used < sets->dimensions && sets->uses[sets->used].rows > 0)
        sets->used++;
}

static size_t root_of(const Sets *sets, size_t place) {
    while (sets->parents[place] != place)
        place = sets->parents[place] = sets->parents[sets->parents[place]];
    return place;
}

/* Adds a latent, which becomes the root of all that it joins, and returns their number. */
static size_t join(const Sets *sets, size_t place) {
    sets->parents[place] = place;
    sets->sizes[place] = 1;
    for (size_t row = 0; row < sets->dependence->rows; row++) {
        if (!sets->dependence->table[row * sets->dimensions + sets->uses[place].latent])
            continue;
        const size_t root = sets->members[row] == NONE ? place : root_of(sets, sets->members[row]);
        if (root != place) {
            sets->parents[root] = place;
            sets->sizes[place] += sets->sizes[root];
        }
        sets->members[row] = place;
    }
    return sets->sizes[place];
}

/* Joins the latents from the least used up to the one at `first`. Returns the place before which
 * they are best shared: that which leaves the fewest for any one row to depend on. */
static size_t join_from(const Sets *sets, size_t first) {
    for (size_t row = 0; row < sets->dependence->rows; row++)
        sets->members[row] = NONE;
    size_t best = sets->used, least = sets->used, largest = 0;
    for (size_t place = sets->used; place-- > first;) {
        const size_t size = join(sets, place);
        largest = size > largest ? size : largest;
        if (place + largest < least) {
            least = place + largest;
            best = place;
        }
    }
    return best;
}

static void list_blocks(Partition *self, const Sets *sets, size_t *blocks) {
    for (size_t place = 0; place < sets->dimensions; place++)
        self->order[place] = sets->uses[place].latent;
    size_t next = self->shared;
    for (size_t root = self->shared; root < self->used; root++) {
        if (sets->parents[root] != root)
            continue;
        self->starts[self->blocks] = next;
        for (size_t place = root; place < self->used; place++)
            if (root_of(sets, place) == root) {
                self->order[next++] = sets->uses[place].latent;
                blocks[place] = self->blocks;
            }
        self->largest = sets->sizes[root] > self->largest ? sets->sizes[root] : self->largest;
        self->blocks++;
    }
    self->starts[self->blocks] = next;
    for (size_t row = 0; row < sets->dependence->rows; row++)
        self->row_blocks[row] =
            sets->members[row] == NONE ? self->blocks : blocks[sets->members[row]];
}

bool partition_find(Partition *self, Arena *arena, const Dependence *dependence,
                    size_t dimensions) {
    if (!dependence || dependence->refuted)
        return false;
    Sets sets = {.dependence = dependence,
                 .dimensions = dimensions,
                 .uses = arena_take(arena, dimensions, sizeof(Use)),
                 .parents = arena_take(arena, dimensions, sizeof(size_t)),
                 .sizes = arena_take(arena, dimensions, sizeof(size_t)),
                 .members = arena_take(arena, dependence->rows, sizeof(size_t))};
    size_t *blocks = arena_take(arena, dimensions, sizeof(size_t));
    *self = (Partition){.order = arena_take(arena, dimensions, sizeof(size_t)),
                        .starts = arena_take(arena, dimensions + 1, sizeof(size_t)),
                        .row_blocks = arena_take(arena, dependence->rows, sizeof(size_t))};
    if (arena->failed)
        return false;
    count_uses(&sets);
    self->used = sets.used;
    self->shared = join_from(&sets, 0);
    join_from(&sets, self->shared);
    list_blocks(self, &sets, blocks);
    return self->shared <= MOST_IN_PART && self->largest <= MOST_IN_PART &&
           3 * (self->shared + self->largest) <= 2 * dimensions;
}
