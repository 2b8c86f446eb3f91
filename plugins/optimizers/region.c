#include "region.h"

#include "common/sobol.h"
#include "projection.h"

#include <math.h>
#include <string.h>

enum {
    MOST_LISTED = 20000,
    CHOICES_PER_DESIGN = 8, /* Spread designs are picked from this many times as many. */
    MOST_DRAWS = 65536,     /* In search of allowed points, before walking from those known. */
    STREAM_DRAWS = 1,
    STREAM_WALK,
    STREAM_PICKS,
    STREAM_SHED,
};

static size_t values_of(const boed_search *search, size_t k, size_t continuous, size_t discrete) {
    return search->levels[k] ? CLAMP(discrete, 1, search->levels[k]) : MAX(continuous, 1);
}

double region_grid_size(const boed_search *search, size_t continuous, size_t discrete) {
    if (search->candidate_count) {
        return (double)search->candidate_count;
    }
    double size = 1;
    for (size_t k = 0; k < search->dimensions; k++) {
        size *= (double)values_of(search, k, continuous, discrete);
    }
    return size;
}

void region_grid_point(const boed_search *search, size_t continuous, size_t discrete, size_t index,
                       double *point) {
    for (size_t k = search->dimensions; k-- > 0;) {
        const size_t values = values_of(search, k, continuous, discrete);
        const double share = values > 1 ? (double)(index % values) / (double)(values - 1) : 0.5;
        const double levels = (double)search->levels[k];
        point[k] = levels > 0 ? (round(share * (levels - 1)) + 0.5) / levels : share;
        index /= values;
    }
}

GPtrArray *region_grid(ScoredDesigns *scored, size_t continuous, size_t discrete) {
    const boed_search *search = scored->search;
    const size_t size = (size_t)region_grid_size(search, continuous, discrete);
    GPtrArray *designs = g_ptr_array_new();
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    g_autofree double *point = g_new(double, search->dimensions);
    for (size_t i = 0; i < size; i++) {
        Design *design = NULL;
        if (search->candidate_count) {
            design = scored_designs_enter(scored, search->candidates + i * search->dimensions);
        } else {
            region_grid_point(search, continuous, discrete, i, point);
            design = search->allowed(search, point) ? scored_designs_nearest(scored, point) : NULL;
        }
        if (design && g_hash_table_add(seen, design)) {
            g_ptr_array_add(designs, design);
        }
    }
    return designs;
}

GPtrArray *region_list(ScoredDesigns *scored) {
    const boed_search *search = scored->search;
    if (search->candidate_count || region_grid_size(search, SIZE_MAX, SIZE_MAX) <= MOST_LISTED) {
        return region_grid(scored, SIZE_MAX, SIZE_MAX);
    }
    return NULL;
}

typedef struct {
    ScoredDesigns *scored;
    GPtrArray *designs;
    GHashTable *seen;
} Arena;

static void arena_add(Arena *self, const double *point) {
    Design *design = scored_designs_nearest(self->scored, point);
    if (g_hash_table_add(self->seen, design)) {
        g_ptr_array_add(self->designs, design);
    }
}

/* The draws overshoot the box a little, since the best design is so often on a face. */
static void arena_draw(Arena *self, size_t size, size_t first, size_t end) {
    const boed_search *search = self->scored->search;
    const boed_stream stream = boed_substream(search->stream, STREAM_DRAWS);
    const double margin = 0.05;
    g_autofree double *point = g_new(double, search->dimensions);
    for (size_t i = first; i < end && self->designs->len < size; i++) {
        sobol_points(stream, i, 1, 0, search->dimensions, point);
        for (size_t k = 0; k < search->dimensions; k++) {
            point[k] = fmin(fmax((1 + 2 * margin) * point[k] - margin, 0), 1);
        }
        if (search->allowed(search, point)) {
            arena_add(self, point);
        }
    }
}

/* Under "at most k ingredients", or a budget on switches, hardly any random point is allowed. */
static void arena_shed(Arena *self, size_t count) {
    const boed_search *search = self->scored->search;
    const boed_stream stream = boed_substream(search->stream, STREAM_SHED);
    g_autofree double *point = g_new(double, search->dimensions);
    for (size_t i = 0; i < count; i++) {
        search->host->uniform(stream, i, point, search->dimensions);
        if (!search->allowed(search, point) &&
            shed_until_allowed(search, boed_substream(stream, i), SIZE_MAX, point)) {
            arena_add(self, point);
        }
    }
}

/* Slice sampling, one variable at a time, explores a region too small to hit by chance. */
static void arena_walk(Arena *self, size_t size) {
    const boed_search *search = self->scored->search;
    const boed_stream stream = boed_substream(search->stream, STREAM_WALK);
    g_autofree double *point = g_new(double, search->dimensions);
    for (size_t i = 0; i < size && self->designs->len < size; i++) {
        const Design *from =
            design_at(self->designs, (i + self->designs->len) / 2 % self->designs->len);
        memcpy(point, from->point, search->dimensions * sizeof(double));
        for (size_t k = 0; k < search->dimensions; k++) {
            double draws[24];
            search->host->uniform(stream, i * search->dimensions + k, draws, G_N_ELEMENTS(draws));
            double low = 0;
            double high = 1;
            for (size_t draw = 0; draw < G_N_ELEMENTS(draws); draw++) {
                point[k] = low + draws[draw] * (high - low);
                if (search->allowed(search, point)) {
                    break;
                }
                *(point[k] < from->point[k] ? &low : &high) = point[k];
                point[k] = from->point[k];
            }
        }
        arena_add(self, point);
    }
}

GPtrArray *region_spread(ScoredDesigns *scored, size_t count) {
    g_autoptr(GPtrArray) listed = region_list(scored);
    if (listed) {
        return region_thin(scored, listed, count);
    }
    g_autoptr(GPtrArray) designs = g_ptr_array_new();
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    Arena choices = {scored, designs, seen};
    const size_t size = CHOICES_PER_DESIGN * count;
    arena_draw(&choices, size, 0, 2 * size);
    /* If no draw is allowed and leaving variables out always helps, more draws are in vain. */
    const bool none = designs->len == 0;
    if (none) {
        arena_shed(&choices, size / 2);
    }
    if (!none || designs->len < size / 4) {
        arena_draw(&choices, size, 2 * size, MOST_DRAWS + size);
    }
    if (!none && designs->len < size) {
        arena_shed(&choices, size / 2);
    }
    arena_add(&choices, scored->search->start);
    arena_walk(&choices, size);
    return region_thin(scored, designs, count);
}

/* Lowers each gap to the squared distance from `design`, and returns the index of the widest. */
static size_t narrow_gaps(const GPtrArray *choices, const Design *design, double *gaps) {
    size_t widest = 0;
    for (size_t i = 0; i < choices->len; i++) {
        const double gap =
            squared_distance(design->point, design_at(choices, i)->point, design->dimensions);
        gaps[i] = MIN(gaps[i], gap);
        widest = gaps[i] > gaps[widest] ? i : widest;
    }
    return widest;
}

/* Most picks fill the widest gap. Alone, that would crowd the corners in many dimensions and pass
 * over dense clusters of candidates, so every third pick is the better of a few random ones. */
GPtrArray *region_thin(const ScoredDesigns *scored, const GPtrArray *choices, size_t count) {
    const boed_search *search = scored->search;
    const boed_stream stream = boed_substream(search->stream, STREAM_PICKS);
    GPtrArray *picked = g_ptr_array_new();
    if (choices->len <= count) {
        g_ptr_array_extend(picked, (GPtrArray *)choices, NULL, NULL);
        return picked;
    }
    g_autofree double *gaps = g_new(double, choices->len);
    for (size_t i = 0; i < choices->len; i++) {
        gaps[i] = INFINITY;
    }
    size_t widest = 0;
    while (picked->len < count) {
        size_t pick = widest;
        if (picked->len % 3 == 0) {
            double draws[3];
            search->host->uniform(stream, picked->len, draws, G_N_ELEMENTS(draws));
            pick = (size_t)(draws[0] * choices->len);
            for (size_t draw = 1; draw < G_N_ELEMENTS(draws); draw++) {
                const size_t other = (size_t)(draws[draw] * choices->len);
                pick = gaps[other] > gaps[pick] ? other : pick;
            }
            pick = gaps[pick] > 0 ? pick : widest;
        }
        g_ptr_array_add(picked, design_at(choices, pick));
        widest = narrow_gaps(choices, design_at(choices, pick), gaps);
    }
    return picked;
}
