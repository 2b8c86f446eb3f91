#include "region.h"

#include "common/sobol.h"

#include <math.h>
#include <string.h>

enum {
    MOST_LISTED = 20000,
    POOL_PER_SITE = 8,  /* Spread sites are picked from a pool this many times larger. */
    MOST_DRAWS = 65536, /* In search of allowed points, before walking from those known. */
    STREAM_DRAWS = 1,
    STREAM_WALK,
    STREAM_PICKS,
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

static void grid_point(const boed_search *search, size_t continuous, size_t discrete, size_t index,
                       double *point) {
    for (size_t k = search->dimensions; k-- > 0;) {
        const size_t values = values_of(search, k, continuous, discrete);
        const double share = values > 1 ? (double)(index % values) / (double)(values - 1) : 0.5;
        const double levels = (double)search->levels[k];
        point[k] = levels > 0 ? (round(share * (levels - 1)) + 0.5) / levels : share;
        index /= values;
    }
}

GPtrArray *region_grid(Ledger *ledger, size_t continuous, size_t discrete) {
    const boed_search *search = ledger->search;
    const size_t size = (size_t)region_grid_size(search, continuous, discrete);
    GPtrArray *sites = g_ptr_array_new();
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    g_autofree double *point = g_new(double, search->dimensions);
    for (size_t i = 0; i < size; i++) {
        Site *site = NULL;
        if (search->candidate_count) {
            site = ledger_enter(ledger, search->candidates + i * search->dimensions);
        } else {
            grid_point(search, continuous, discrete, i, point);
            site = search->allowed(search, point) ? ledger_nearest(ledger, point) : NULL;
        }
        if (site && g_hash_table_add(seen, site)) {
            g_ptr_array_add(sites, site);
        }
    }
    return sites;
}

GPtrArray *region_list(Ledger *ledger) {
    const boed_search *search = ledger->search;
    if (search->candidate_count || region_grid_size(search, SIZE_MAX, SIZE_MAX) <= MOST_LISTED) {
        return region_grid(ledger, SIZE_MAX, SIZE_MAX);
    }
    return NULL;
}

typedef struct {
    Ledger *ledger;
    GPtrArray *sites;
    GHashTable *seen;
} Pool;

static void pool_add(Pool *self, const double *point) {
    Site *site = ledger_nearest(self->ledger, point);
    if (g_hash_table_add(self->seen, site)) {
        g_ptr_array_add(self->sites, site);
    }
}

/* The draws overshoot the box a little, since the best design is so often on a face. */
static void pool_draw(Pool *self, size_t size) {
    const boed_search *search = self->ledger->search;
    const boed_stream stream = boed_substream(search->stream, STREAM_DRAWS);
    const double margin = 0.05;
    g_autofree double *point = g_new(double, search->dimensions);
    for (size_t i = 0; i < MOST_DRAWS + size && self->sites->len < size; i++) {
        sobol_points(stream, i, 1, 0, search->dimensions, point);
        for (size_t k = 0; k < search->dimensions; k++) {
            point[k] = fmin(fmax((1 + 2 * margin) * point[k] - margin, 0), 1);
        }
        if (search->allowed(search, point)) {
            pool_add(self, point);
        }
    }
}

/* Slice sampling, one variable at a time, explores a region too small to hit by chance. */
static void pool_walk(Pool *self, size_t size) {
    const boed_search *search = self->ledger->search;
    const boed_stream stream = boed_substream(search->stream, STREAM_WALK);
    g_autofree double *point = g_new(double, search->dimensions);
    for (size_t i = 0; i < size && self->sites->len < size; i++) {
        const Site *from = site_at(self->sites, (i + self->sites->len) / 2 % self->sites->len);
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
        pool_add(self, point);
    }
}

GPtrArray *region_spread(Ledger *ledger, size_t count) {
    g_autoptr(GPtrArray) listed = region_list(ledger);
    if (listed) {
        return region_thin(ledger, listed, count);
    }
    g_autoptr(GPtrArray) sites = g_ptr_array_new();
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    Pool pool = {ledger, sites, seen};
    pool_draw(&pool, POOL_PER_SITE * count);
    pool_add(&pool, ledger->search->start);
    pool_walk(&pool, POOL_PER_SITE * count);
    return region_thin(ledger, sites, count);
}

/* Lowers each gap to the squared distance from `site`, and returns the index of the widest. */
static size_t narrow_gaps(const GPtrArray *pool, const Site *site, double *gaps) {
    size_t widest = 0;
    for (size_t i = 0; i < pool->len; i++) {
        const double gap = squared_distance(site->point, site_at(pool, i)->point, site->dimensions);
        gaps[i] = MIN(gaps[i], gap);
        widest = gaps[i] > gaps[widest] ? i : widest;
    }
    return widest;
}

/* Most picks fill the widest gap. Alone, that would crowd the corners in many dimensions and pass
 * over dense clusters of candidates, so every third pick is the better of a few random ones. */
GPtrArray *region_thin(const Ledger *ledger, const GPtrArray *pool, size_t count) {
    const boed_search *search = ledger->search;
    const boed_stream stream = boed_substream(search->stream, STREAM_PICKS);
    GPtrArray *picked = g_ptr_array_new();
    if (pool->len <= count) {
        g_ptr_array_extend(picked, (GPtrArray *)pool, NULL, NULL);
        return picked;
    }
    g_autofree double *gaps = g_new(double, pool->len);
    for (size_t i = 0; i < pool->len; i++) {
        gaps[i] = INFINITY;
    }
    size_t widest = 0;
    while (picked->len < count) {
        size_t pick = widest;
        if (picked->len % 3 == 0) {
            double draws[3];
            search->host->uniform(stream, picked->len, draws, G_N_ELEMENTS(draws));
            pick = (size_t)(draws[0] * pool->len);
            for (size_t draw = 1; draw < G_N_ELEMENTS(draws); draw++) {
                const size_t other = (size_t)(draws[draw] * pool->len);
                pick = gaps[other] > gaps[pick] ? other : pick;
            }
            pick = gaps[pick] > 0 ? pick : widest;
        }
        g_ptr_array_add(picked, site_at(pool, pick));
        widest = narrow_gaps(pool, site_at(pool, pick), gaps);
    }
    return picked;
}
