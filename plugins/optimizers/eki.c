#include "eki-flow.h"
#include "region.h"

#include <math.h>
#include <string.h>

enum {
    PATIENCE = 12,    /* Steps without a rise in the gain that make a stall. */
    FEWEST_STEPS = 8, /* Under a budget, particles are cut to leave room for this many. */
    STREAM_START = 100,
};

/* A rise smaller than this share of the gains' range does not count. */
static const double negligible = 1e-4;

static boed_status given_start(const Settings *settings, const boed_search *search,
                               double *points) {
    for (size_t j = 0; j < settings->start->len; j++) {
        const double value = g_array_index(settings->start, double, j);
        points[j] = search->to_point(search, j % search->dimensions, value);
        const bool inside = points[j] >= -1e-12 && points[j] <= 1 + 1e-12;
        if (!isfinite(points[j]) || (settings->stay_inside && !inside)) {
            return boed_refuse(search->host, "start",
                               "start has %g, which is outside its design variable's range", value);
        }
    }
    return BOED_OK;
}

static boed_status first_ensemble(const Flow *flow, double *points) {
    const boed_search *search = flow->scored->search;
    const size_t dimensions = search->dimensions;
    if (flow->settings->start->len) {
        return given_start(flow->settings, search, points);
    }
    if (flow->settings->random_start) {
        search->host->uniform(boed_substream(search->stream, STREAM_START), 0, points,
                              flow->members * dimensions);
        return BOED_OK;
    }
    g_autoptr(GPtrArray) designs = region_spread(flow->scored, flow->members);
    for (size_t i = 0; i < flow->members; i++) {
        memcpy(points + i * dimensions, design_at(designs, i % designs->len)->point,
               dimensions * sizeof(double));
    }
    return BOED_OK;
}

/* Scores the ensemble's mean, which is often better than any member, and traces it after them. */
static bool record(Flow *flow) {
    const boed_search *search = flow->scored->search;
    const Ensemble *ensemble = &flow->stages[0];
    for (size_t i = 0; i < flow->members; i++) {
        search->trace(search, flow->time, i, ensemble->points + i * search->dimensions,
                      ensemble->merits[i]);
    }
    g_autofree double *mean = g_new(double, search->dimensions);
    flow_mean(flow, mean);
    double merit = 0;
    if (!flow_score(flow, mean, 1, &merit)) {
        return false;
    }
    search->trace(search, flow->time, flow->members, mean, merit);
    return true;
}

/* Whether the members' merits are all but equal, so that the flow has nothing to follow. */
static bool is_level(const Flow *flow) {
    for (size_t i = 0; i < flow->members; i++) {
        if (!flow->best ||
            flow->best->merit - flow->stages[0].merits[i] > negligible * flow_range(flow)) {
            return false;
        }
    }
    return true;
}

static void follow(Flow *flow) {
    const boed_host *host = flow->scored->search->host;
    double to_beat = -INFINITY;
    size_t last_rise = 0;
    for (size_t step = 0; flow->time < flow->end_time; step++) {
        if (flow->best && flow->best->merit > to_beat) {
            to_beat = flow->best->merit + negligible * flow_range(flow);
            last_rise = step;
        }
        if (flow->settings->stop_on_stall && (step - last_rise >= PATIENCE || is_level(flow))) {
            return;
        }
        if (step == flow->settings->most_steps) {
            boed_warn(host, "steps",
                      "eki used all its steps by time %.3g of %.3g. Raise optimizer.most_steps.",
                      flow->time, flow->end_time);
            return;
        }
        const double before = flow->time;
        if (!flow_step(flow) || (flow->time > before && !record(flow))) {
            return;
        }
    }
}

static boed_status optimize(void *self, const boed_search *search, double *best) {
    const Settings *settings = self;
    g_auto(ScoredDesigns) scored = scored_designs_open(search);
    const size_t members = settings->members ? settings->members : 2 * search->dimensions + 4;
    const double scorings = FEWEST_STEPS * (3 * (double)members + 1);
    g_auto(Flow) flow = {
        .settings = settings,
        .scored = &scored,
        .members = members,
        .particles = scored_designs_round(&scored, (double)scored_designs_left(&scored) / scorings),
    };
    if (members <= search->dimensions) {
        boed_warn(search->host, "span",
                  "eki's %zu members can search only part of a space of %zu design variables. Set "
                  "optimizer.members to %zu or more.",
                  members, search->dimensions, search->dimensions + 1);
    }
    g_autofree double *points = g_new(double, members * search->dimensions);
    const boed_status status = first_ensemble(&flow, points);
    if (status != BOED_OK) {
        return status;
    }
    if (flow_start(&flow, points) && record(&flow)) {
        follow(&flow);
    }
    return scored_designs_conclude(&scored, flow.best, best);
}

BOED_OPTIMIZER(.name = "eki", .summary = "Ensemble Kalman inversion: a local search by an ensemble",
               .options = eki_options, .create = settings_create, .destroy = settings_destroy,
               .optimize = optimize)
