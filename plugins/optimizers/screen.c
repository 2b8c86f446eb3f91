#include "screen.h"

#include "projection.h"
#include "region.h"

#include <math.h>

enum {
    FEWEST_SPREAD = 32,
    ZOOMS = 2,
    ELITE_SHARE = 10, /* One design in this many guides a zoom. */
    TRIES = 4,        /* Of this many proposals, the one in the widest gap is scored. */
    STREAM_ZOOM = 300,
};

/* As in differential evolution: a leading design, moved along the line between two others. */
static Design *propose(ScoredDesigns *scored, const GPtrArray *ranked, size_t elite, uint64_t row) {
    const boed_search *search = scored->search;
    double draws[4];
    search->host->uniform(boed_substream(search->stream, STREAM_ZOOM), row, draws, 4);
    const Design *base = design_at(ranked, (size_t)(draws[0] * draws[0] * (double)elite));
    const Design *from = design_at(ranked, (size_t)(draws[1] * (double)elite));
    const Design *to = design_at(ranked, (size_t)(draws[2] * (double)elite));
    g_autofree double *point = g_new(double, search->dimensions);
    for (size_t k = 0; k < search->dimensions; k++) {
        point[k] = base->point[k] + 0.7 * draws[3] * (to->point[k] - from->point[k]);
    }
    project_to_allowed(search, base->point, point);
    return scored_designs_nearest(scored, point);
}

static double squared_gap(const GPtrArray *designs, const Design *design) {
    double gap = INFINITY;
    for (size_t i = 0; i < designs->len; i++) {
        gap = fmin(
            gap, squared_distance(design->point, design_at(designs, i)->point, design->dimensions));
    }
    return gap;
}

static void zoom(ScoredDesigns *scored, GPtrArray *ranked, size_t count) {
    const size_t elite = MAX(ranked->len / ELITE_SHARE, MIN(ranked->len, 3));
    const size_t first = ranked->len;
    for (size_t i = first; i < first + count; i++) {
        Design *pick = NULL;
        double widest = 0;
        for (size_t attempt = 0; attempt < TRIES; attempt++) {
            Design *design = propose(scored, ranked, elite, i * TRIES + attempt);
            const double gap = squared_gap(ranked, design);
            pick = gap > widest ? design : pick;
            widest = fmax(widest, gap);
        }
        if (pick) {
            g_ptr_array_add(ranked, pick);
        }
    }
}

GPtrArray *screen_designs(ScoredDesigns *scored, size_t count, size_t particles) {
    const size_t spread = MAX(count / 2, MIN(count, FEWEST_SPREAD));
    GPtrArray *designs = region_spread(scored, spread);
    scored_designs_rank(scored, designs, particles);
    for (int i = 0; i < ZOOMS && designs->len > 0; i++) {
        zoom(scored, designs, (count - spread) / ZOOMS);
        scored_designs_rank(scored, designs, particles);
    }
    return designs;
}

double screen_spacing_if_top(const GPtrArray *ranked, size_t index) {
    const Design *design = design_at(ranked, index);
    double to_better = INFINITY;
    double nearest = INFINITY;
    size_t nearer = 0;
    for (size_t i = 0; i < ranked->len; i++) {
        const double distance =
            squared_distance(design->point, design_at(ranked, i)->point, design->dimensions);
        if (i < index) {
            to_better = fmin(to_better, distance);
        } else if (i > index && distance < to_better) {
            nearest = fmin(nearest, distance);
            nearer++;
        }
    }
    const bool top = index == 0 || nearer >= MIN(design->dimensions + 1, 5);
    return top ? fmin(sqrt(nearest), 1) : 0;
}
