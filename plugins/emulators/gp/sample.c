#include "sample.h"

#include "rows.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* One run in this many is taken from anywhere, so that nowhere is left unknown. */
enum { SPREAD_SHARE = 3 };

/* A design's range is about this many times as wide as a prior's sd. */
static const double DESIGN_WIDTH = 4;

typedef struct {
    size_t run, focus; /* The nearest point of the focus, */
    double square;     /* the squared distance to it, */
    size_t rank;       /* and how many of that point's runs are nearer. */
} Neighbour;

static int by_distance(const void *left, const void *right) {
    const Neighbour *a = left, *b = right;
    if (a->rank != b->rank) {
        return a->rank < b->rank ? -1 : 1;
    }
    if (a->square != b->square) {
        return a->square < b->square ? -1 : 1;
    }
    return (a->run > b->run) - (a->run < b->run);
}

static bool has_failed(const boed_runs *runs, size_t run) {
    return isnan(runs->values[run * runs->shape->outputs]);
}

static void widen(const boed_shape *shape, const double *input, double *point, size_t stride) {
    for (size_t d = 0; d < shape->parameters + shape->designs; d++) {
        point[d * stride] = input[d] * (d < shape->parameters ? 1 : DESIGN_WIDTH);
    }
}

/* Every point of the focus gets its nearest run before any gets its second. */
static Neighbour *rank_by_focus(const boed_runs *runs, Arena *arena) {
    const size_t dimensions = runs->shape->parameters + runs->shape->designs;
    const size_t points = runs->focus_count;
    Neighbour *all = arena_take(arena, runs->count, sizeof *all);
    size_t *taken = arena_take(arena, points, sizeof *taken);
    double *focus = arena_doubles(arena, dimensions * points);
    double *squares = arena_doubles(arena, points), *point = arena_doubles(arena, dimensions);
    if (arena->failed) {
        return NULL;
    }
    for (size_t i = 0; i < points; i++) {
        widen(runs->shape, runs->focus + i * dimensions, focus + i, points);
    }
    for (size_t run = 0; run < runs->count; run++) {
        widen(runs->shape, runs->inputs + run * dimensions, point, 1);
        rows_squared_distances(focus, points, dimensions, point, points, squares);
        size_t nearest = 0;
        for (size_t i = 1; i < points; i++) {
            nearest = squares[i] < squares[nearest] ? i : nearest;
        }
        all[run] = (Neighbour){run, nearest, squares[nearest], 0};
    }
    qsort(all, runs->count, sizeof *all, by_distance);
    for (size_t i = 0; i < runs->count; i++) {
        all[i].rank = taken[all[i].focus]++;
    }
    qsort(all, runs->count, sizeof *all, by_distance);
    return all;
}

/* Marks up to `wanted` more of the runs that failed, or of the others, evenly through them all. */
static size_t mark_spread(const boed_runs *runs, bool failed, size_t wanted, bool *marks) {
    size_t left = 0, seen = 0, marked = 0;
    for (size_t run = 0; run < runs->count; run++) {
        left += !marks[run] && has_failed(runs, run) == failed;
    }
    for (size_t run = 0; run < runs->count; run++) {
        if (!marks[run] && has_failed(runs, run) == failed && marked * left < ++seen * wanted) {
            marks[run] = true;
            marked++;
        }
    }
    return marked;
}

size_t sample_select(const boed_runs *runs, size_t most, size_t *kept) {
    Arena arena = {0};
    bool *marks = arena_take(&arena, runs->count, sizeof *marks);
    const bool focused = runs->count > most && runs->focus_count > 0;
    const Neighbour *ranked = focused ? rank_by_focus(runs, &arena) : NULL;
    size_t count = 0;
    if (!arena.failed) {
        size_t room = most, failures = 0;
        for (size_t i = 0; ranked && room > most / SPREAD_SHARE; i++, room--) {
            marks[ranked[i].run] = true;
        }
        for (size_t run = 0; run < runs->count; run++) {
            failures += has_failed(runs, run);
        }
        /* Runs that worked get their share, and at least half of the room. */
        const size_t share = failures ? room * failures / runs->count : 0;
        room -= mark_spread(runs, false, room - (share < room / 2 ? share : room / 2), marks);
        mark_spread(runs, true, room, marks);
        for (size_t run = 0; run < runs->count; run++) {
            if (marks[run] || runs->count <= most) {
                kept[count++] = run;
            }
        }
    }
    arena_clear(&arena);
    return count;
}

bool sample_init(Sample *self, Arena *arena, const boed_runs *runs, const size_t *kept,
                 size_t count, size_t most, size_t first_output, size_t outputs) {
    const boed_shape *shape = runs->shape;
    size_t usable = 0;
    for (size_t i = 0; i < count; i++) {
        usable += outputs == 0 || !has_failed(runs, kept[i]);
    }
    *self = (Sample){.shape = shape,
                     .count = usable < most ? usable : most,
                     .dimensions = shape->parameters + shape->designs,
                     .first_output = first_output,
                     .outputs = outputs ? outputs : 1,
                     .of_failures = outputs == 0};
    self->inputs = arena_doubles(arena, self->count * self->dimensions);
    self->values = arena_doubles(arena, self->outputs * self->count);
    self->noise = arena_doubles(arena, self->outputs * self->count);
    for (size_t i = 0, seen = 0, row = 0; !arena->failed && i < count; i++) {
        const size_t run = kept[i];
        if ((outputs > 0 && has_failed(runs, run)) || row * usable >= ++seen * self->count) {
            continue;
        }
        memcpy(self->inputs + row * self->dimensions, runs->inputs + run * self->dimensions,
               self->dimensions * sizeof(double));
        self->values[row] = has_failed(runs, run) ? 1 : -1;
        self->noise[row] = 1;
        for (size_t k = 0; k < outputs; k++) {
            self->values[k * self->count + row] =
                runs->values[run * shape->outputs + first_output + k];
            self->noise[k * self->count + row] =
                runs->noise[run * shape->outputs + first_output + k];
        }
        row++;
    }
    return !arena->failed;
}
