/* The particles, sorted into cells of like targets. Each level halves the cells of the one before.
 * Equal targets stay together, so a target with few values has a cell for each. */
#pragma once

#include "common/arena.h"

#include <boed/estimator.h>

enum { MOST_LEVELS = 40 };

typedef struct {
    size_t first, count; /* Positions in the order. */
    bool pure;           /* Whether all its particles have the same targets. */
} Cell;

typedef struct {
    size_t count, levels;
    size_t *order;         /* The particle at each position. */
    Cell *at[MOST_LEVELS]; /* For each level, the cell that holds each position. */
} Cells;

/* The first level is one cell, and the last has cells of about two. A pure cell is halved only if
 * it has more than `largest`. False if memory ran out. */
bool cells_init(Cells *self, Arena *arena, const boed_question *question, size_t largest);
