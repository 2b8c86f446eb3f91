#include "screen.h"

#include "region.h"

#include <math.h>

enum {
    FEWEST_SPREAD = 32,
    ZOOMS = 2,
    ELITE_SHARE = 10, /* One site in this many guides a zoom. */
    TRIES = 4,        /* Of this many proposals, the one in the widest gap is scored. */
    STREAM_ZOOM = 300,
};

/* As in differential evolution: a leading site, moved along the line between two others. */
static Site *propose(Ledger *ledger, const GPtrArray *ranked, size_t elite, uint64_t row) {
    const boed_search *search = ledger->search;
    double draws[4];
    search->host->uniform(boed_substream(search->stream, STREAM_ZOOM), row, draws, 4);
    const Site *base = site_at(ranked, (size_t)(draws[0] * draws[0] * (double)elite));
    const Site *from = site_at(ranked, (size_t)(draws[1] * (double)elite));
    const Site *to = site_at(ranked, (size_t)(draws[2] * (double)elite));
    g_autofree double *point = g_new(double, search->dimensions);
    for (size_t k = 0; k < search->dimensions; k++) {
        point[k] = base->point[k] + 0.7 * draws[3] * (to->point[k] - from->point[k]);
    }
    region_project(search, base->point, point);
    return ledger_nearest(ledger, point);
}

static double squared_gap(const GPtrArray *sites, const Site *site) {
    double gap = INFINITY;
    for (size_t i = 0; i < sites->len; i++) {
        gap = fmin(gap, squared_distance(site->point, site_at(sites, i)->point, site->dimensions));
    }
    return gap;
}

static void zoom(Ledger *ledger, GPtrArray *ranked, size_t count) {
    const size_t elite = MAX(ranked->len / ELITE_SHARE, MIN(ranked->len, 3));
    const size_t first = ranked->len;
    for (size_t i = first; i < first + count; i++) {
        Site *pick = NULL;
        double widest = 0;
        for (size_t attempt = 0; attempt < TRIES; attempt++) {
            Site *site = propose(ledger, ranked, elite, i * TRIES + attempt);
            const double gap = squared_gap(ranked, site);
            pick = gap > widest ? site : pick;
            widest = fmax(widest, gap);
        }
        if (pick) {
            g_ptr_array_add(ranked, pick);
        }
    }
}

GPtrArray *screen_designs(Ledger *ledger, size_t count, size_t particles) {
    const size_t spread = MAX(count / 2, MIN(count, FEWEST_SPREAD));
    GPtrArray *sites = region_spread(ledger, spread);
    ledger_rank(ledger, sites, particles);
    for (int i = 0; i < ZOOMS && sites->len > 0; i++) {
        zoom(ledger, sites, (count - spread) / ZOOMS);
        ledger_rank(ledger, sites, particles);
    }
    return sites;
}

double screen_spacing_if_top(const GPtrArray *ranked, size_t index) {
    const Site *site = site_at(ranked, index);
    double to_better = INFINITY;
    double nearest = INFINITY;
    size_t nearer = 0;
    for (size_t i = 0; i < ranked->len; i++) {
        const double distance =
            squared_distance(site->point, site_at(ranked, i)->point, site->dimensions);
        if (i < index) {
            to_better = fmin(to_better, distance);
        } else if (i > index && distance < to_better) {
            nearest = fmin(nearest, distance);
            nearer++;
        }
    }
    const bool top = index == 0 || nearer >= MIN(site->dimensions + 1, 5);
    return top ? fmin(sqrt(nearest), 1) : 0;
}
