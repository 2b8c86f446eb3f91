#include "neighbours.h"

#include "projection.h"

#include <string.h>

enum { MOST_CANDIDATES = 24, PAIRS_PER_DESIGN = 4, STREAM_TRADES = 400 };

static GPtrArray *nearest_candidates(ScoredDesigns *scored, const Design *design, size_t most) {
    const boed_search *search = scored->search;
    const size_t dimensions = search->dimensions;
    g_autofree double *distances = g_new(double, search->candidate_count);
    for (size_t i = 0; i < search->candidate_count; i++) {
        distances[i] =
            squared_distance(design->point, search->candidates + i * dimensions, dimensions);
    }
    GPtrArray *found = g_ptr_array_new();
    while (found->len < MIN(most + 1, search->candidate_count)) {
        size_t nearest = 0;
        for (size_t i = 1; i < search->candidate_count; i++) {
            nearest = distances[i] < distances[nearest] ? i : nearest;
        }
        distances[nearest] = INFINITY;
        g_ptr_array_add(found,
                        scored_designs_enter(scored, search->candidates + nearest * dimensions));
    }
    return found;
}

typedef struct {
    ScoredDesigns *scored;
    const Design *origin;
    const double *steps;
    double *point;
    GPtrArray *found;
} Trades;

static double stride(const Trades *self, size_t k) {
    const size_t levels = self->scored->search->levels[k];
    return fmax(fabs(self->steps[k]), levels ? 1 / (double)levels : 0.01);
}

static void start_again(Trades *self) {
    memcpy(self->point, self->origin->point, self->origin->dimensions * sizeof(double));
}

/* Whether raising a variable is forbidden, or moves others. */
static bool is_held_down(Trades *self, size_t k) {
    const boed_search *search = self->scored->search;
    start_again(self);
    self->point[k] = clamp_unit(self->point[k] + stride(self, k));
    if (!search->allowed(search, self->point)) {
        return true;
    }
    const double raised = self->point[k];
    search->snap(search, self->point);
    const bool undone = !search->levels[k] ? self->point[k] != raised
                                           : raised < 1 && self->point[k] == self->origin->point[k];
    self->point[k] = self->origin->point[k];
    return undone || squared_distance(self->point, self->origin->point, search->dimensions) > 0;
}

static void add_point(Trades *self) {
    Design *design = scored_designs_nearest(self->scored, self->point);
    if (design != self->origin && !g_ptr_array_find(self->found, design, NULL)) {
        g_ptr_array_add(self->found, design);
    }
}

/* What one dear switch frees may pay for several cheap ones. */
static void fill_up(Trades *self, const bool *held, size_t lowered, boed_stream stream) {
    const boed_search *search = self->scored->search;
    g_autofree size_t *order = shuffled_indices(search, stream, search->dimensions);
    for (size_t i = 0; i < search->dimensions; i++) {
        const size_t k = order[i];
        const double kept = self->point[k];
        if (held[k] && search->levels[k] && k != lowered) {
            self->point[k] = clamp_unit(kept + stride(self, k));
            self->point[k] = search->allowed(search, self->point) ? self->point[k] : kept;
        }
    }
}

static void trade(Trades *self, const bool *held, size_t lowered, size_t raised,
                  boed_stream stream) {
    const boed_search *search = self->scored->search;
    const double *origin = self->origin->point;
    start_again(self);
    self->point[lowered] = coordinate_of_none(search, lowered);
    self->point[raised] = clamp_unit(
        origin[raised] + fmax(fabs(origin[lowered] - self->point[lowered]), stride(self, raised)));
    if (shed_until_allowed(search, stream, raised, self->point)) {
        fill_up(self, held, lowered, stream);
        add_point(self);
    }
    start_again(self);
    self->point[lowered] = clamp_unit(origin[lowered] - stride(self, lowered));
    self->point[raised] = clamp_unit(origin[raised] + stride(self, raised));
    if (search->allowed(search, self->point)) {
        add_point(self);
    }
}

GPtrArray *neighbours_of(ScoredDesigns *scored, const Design *design, const double *steps,
                         size_t most, size_t draw) {
    const boed_search *search = scored->search;
    const size_t dimensions = search->dimensions;
    if (search->candidate_count) {
        return nearest_candidates(scored, design, MIN(most, MOST_CANDIDATES));
    }
    g_autofree double *point = g_new(double, dimensions);
    g_autofree bool *held = g_new(bool, dimensions);
    Trades self = {scored, design, steps, point, g_ptr_array_new()};
    for (size_t k = 0; k < dimensions; k++) {
        held[k] = is_held_down(&self, k);
    }
    const boed_stream stream = boed_substream(boed_substream(search->stream, STREAM_TRADES), draw);
    g_autofree size_t *pairs = shuffled_indices(search, stream, dimensions * dimensions);
    size_t tries = PAIRS_PER_DESIGN * most;
    for (size_t i = 0; i < dimensions * dimensions && tries > 0 && self.found->len < most; i++) {
        const size_t lowered = pairs[i] / dimensions, raised = pairs[i] % dimensions;
        if (held[raised] && lowered != raised &&
            design->point[lowered] != coordinate_of_none(search, lowered)) {
            trade(&self, held, lowered, raised, boed_substream(stream, i));
            tries--;
        }
    }
    return self.found;
}
