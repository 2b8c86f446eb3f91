#include "cells.h"

#include "../shared/target_values.h"

#include <math.h>

/* Ties make halves unequal. One that is only a little too large need not be halved again. */
static const double SLACK = 1.4;

typedef struct {
    Cells *cells;
    const double *scores; /* count x targets */
    size_t targets, largest;
    Ranked *ranked;
} Sorting;

static double score_at(const Sorting *self, size_t position, size_t target) {
    return self->scores[self->cells->order[position] * self->targets + target];
}

/* The target that varies most in a run of positions, or `targets` if none does. */
static size_t widest_target(const Sorting *self, size_t first, size_t count) {
    size_t widest = self->targets;
    double most = 0;
    for (size_t t = 0; t < self->targets; t++) {
        double sum = 0;
        double squares = 0;
        for (size_t i = first; i < first + count; i++) {
            const double offset = score_at(self, i, t) - score_at(self, first, t);
            sum += offset;
            squares += offset * offset;
        }
        if (squares - sum * sum / (double)count > most) {
            most = squares - sum * sum / (double)count;
            widest = t;
        }
    }
    return widest;
}

/* Sorts a cell by one target. Returns the size of its first part: as near half as ties allow. */
static size_t sort_cell(const Sorting *self, Cell cell, size_t target) {
    Ranked *ranked = self->ranked;
    bool sorted = true;
    for (size_t i = 0; i < cell.count; i++) {
        const size_t position = cell.first + i;
        ranked[i] = (Ranked){score_at(self, position, target), self->cells->order[position]};
        sorted &= i == 0 || ranked[i - 1].value <= ranked[i].value;
    }
    if (!sorted) {
        sort_ranked(ranked, cell.count);
    }
    size_t part = 0;
    for (size_t i = 0; i < cell.count; i++) {
        self->cells->order[cell.first + i] = ranked[i].particle;
        if (i > 0 && ranked[i - 1].value < ranked[i].value &&
            i * (cell.count - i) > part * (cell.count - part)) {
            part = i;
        }
    }
    return part;
}

/* Halves a run of positions until each part has at most `limit`, and notes the parts in `level`. */
static void divide(const Sorting *self, size_t first, size_t count, double limit, Cell *level) {
    const size_t target = widest_target(self, first, count);
    const Cell cell = {first, count, target == self->targets};
    if ((double)count <= limit || (cell.pure && count <= self->largest)) {
        for (size_t i = first; i < first + count; i++) {
            level[i] = cell;
        }
        return;
    }
    const size_t part = cell.pure ? count / 2 : sort_cell(self, cell, target);
    divide(self, first, part, limit, level);
    divide(self, first + part, count - part, limit, level);
}

bool cells_init(Cells *self, Arena *arena, const boed_question *question, size_t largest) {
    const size_t count = question->count;
    *self = (Cells){.count = count, .order = arena_take(arena, count, sizeof(size_t))};
    const Sorting sorting = {self, target_scores(question, arena, false), question->targets,
                             largest, arena_take(arena, count, sizeof(Ranked))};
    for (size_t j = 0; !arena->failed && j < count; j++) {
        self->order[j] = j;
    }
    for (bool pure = false; !pure && (count >> self->levels) >= 2; self->levels++) {
        Cell *level = self->at[self->levels] = arena_take(arena, count, sizeof(Cell));
        if (arena->failed) {
            return false;
        }
        const double limit = fmax(SLACK * ldexp((double)count, -(int)self->levels), 3);
        for (size_t first = 0, size = 0; first < count; first += size) {
            size = self->levels ? self->at[self->levels - 1][first].count : count;
            divide(&sorting, first, size, limit, level);
        }
        pure = true;
        for (size_t first = 0; first < count; first += level[first].count) {
            pure &= level[first].pure && level[first].count <= largest;
        }
    }
    return !arena->failed;
}
