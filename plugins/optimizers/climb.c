#include "climb.h"

#include "common/sobol.h"
#include "region.h"

#include <math.h>

enum { MOST_LEAPS = 8, FEW_LEVELS = 12, STREAM_LEAPS = 200 };

static const double shortest_step = 1e-7;

double terrain_tolerance(const Terrain *self, const Site *site) {
    const double height = fmax(site->merit, self->best) - self->typical;
    const double scale = height > 0 ? fmin(fabs(site->merit), height) : fabs(site->merit);
    return 0.1 * scale / (double)site->particles;
}

/* A site at `t` times the direction from the line's origin. */
typedef struct {
    double t;
    Site *site; /* NULL if there is no other design that way. */
} Probe;

typedef struct {
    Ledger *ledger;
    size_t particles;
    const Site *origin;
    const double *direction;
    Probe best;
    bool declined;
    bool skipped_designs; /* Whether some probe passed over designs nearer to the best. */
} Line;

/* Beyond this, every coordinate is held at a face of the box. */
static double clip_to_box(const Line *self, double t) {
    double reach = 0;
    for (size_t k = 0; k < self->origin->dimensions; k++) {
        const double speed = t > 0 ? self->direction[k] : -self->direction[k];
        if (speed != 0) {
            reach = fmax(reach, ((speed > 0) - self->origin->point[k]) / speed);
        }
    }
    return copysign(fmin(fabs(t), reach), t);
}

/* NULL if the move comes to next to nothing, once the design is made an allowed one. */
static Site *locate(const Line *self, double t) {
    const size_t dimensions = self->origin->dimensions;
    g_autofree double *point = g_new(double, dimensions);
    double intended = 0;
    for (size_t k = 0; k < dimensions; k++) {
        point[k] = self->origin->point[k] + t * self->direction[k];
        intended += pow((t - self->best.t) * self->direction[k], 2);
    }
    region_project(self->ledger->search, self->best.site->point, point);
    Site *site = ledger_nearest(self->ledger, point);
    const double moved = squared_distance(site->point, self->best.site->point, dimensions);
    return moved > 1e-6 * intended ? site : NULL;
}

static Probe score(Line *self, double t, Site *site) {
    if (site && !ledger_score(self->ledger, site, self->particles)) {
        self->declined = true;
        site = NULL;
    }
    return (Probe){t, site};
}

static bool is_stepwise(const Line *self) {
    const boed_search *search = self->ledger->search;
    for (size_t k = 0; k < search->dimensions; k++) {
        if (self->direction[k] != 0 && search->levels[k]) {
            return true;
        }
    }
    return search->candidate_count > 0;
}

/* Scores the design a step from the best, or the next level or candidate if that is further. */
static Probe reach(Line *self, double step) {
    double t = clip_to_box(self, self->best.t + step);
    Site *site = locate(self, t);
    self->skipped_designs |= site != NULL;
    while (!site && is_stepwise(self) && t == self->best.t + step) {
        step *= 2;
        t = clip_to_box(self, self->best.t + step);
        site = locate(self, t);
    }
    return score(self, t, site);
}

static bool improves(const Line *self, Probe probe) {
    return probe.site && probe.site->merit > self->best.site->merit;
}

/* Moves uphill with growing steps, until both `sides` of the best are lower or closed. */
static void bracket(Line *self, double step, Probe sides[2]) {
    sides[0] = reach(self, step);
    if (!improves(self, sides[0])) {
        sides[1] = sides[0];
        sides[0] = reach(self, -step);
    }
    while (improves(self, sides[0])) {
        sides[1] = self->best;
        self->best = sides[0];
        sides[0] = reach(self, 2 * (self->best.t - sides[1].t));
    }
}

/* Tries the top of the parabola through the best and two other probes, if it promises enough. */
static void interpolate(Line *self, Probe a, Probe b, double tolerance) {
    const double to_a = a.t - self->best.t;
    const double to_b = b.t - self->best.t;
    const double slope_a = (a.site->merit - self->best.site->merit) / to_a;
    const double slope_b = (b.site->merit - self->best.site->merit) / to_b;
    const double curvature = (slope_a - slope_b) / (to_a - to_b);
    const double move = -(slope_a - curvature * to_a) / (2 * curvature);
    const bool between = move > fmin(0, fmin(to_a, to_b)) && move < fmax(0, fmax(to_a, to_b));
    if (between && -curvature * move * move > tolerance / 10) {
        const double t = self->best.t + move;
        const Probe top = score(self, t, locate(self, t));
        self->best = improves(self, top) ? top : self->best;
    }
}

/* With one side closed, the top is at the edge or just inside it. True if it is at the edge. */
static bool look_inside_edge(Line *self, Probe side, double tolerance) {
    const Probe edge = self->best;
    const double t = edge.t + (side.t - edge.t) / 4;
    const Probe inner = score(self, t, locate(self, t));
    if (improves(self, inner)) {
        self->best = inner;
        interpolate(self, edge, side, tolerance);
    } else if (inner.site) {
        interpolate(self, inner, side, tolerance);
        /* A drop that comes mostly in the first quarter may hide a narrow peak. */
        const double near_drop = edge.site->merit - inner.site->merit;
        return self->best.site == edge.site &&
               near_drop <= 0.5 * (edge.site->merit - side.site->merit);
    }
    return !inner.site;
}

/* Searches the line and adapts `step`. True if the origin was already the top, as seen at a scale
 * fine enough to trust. */
static bool search_line(Line *self, double *step, double tolerance) {
    Probe sides[2];
    bracket(self, *step, sides);
    double drop = 0;
    double width = 0;
    for (size_t i = 0; i < 2; i++) {
        if (sides[i].site) {
            const double fall = self->best.site->merit - sides[i].site->merit;
            /* Where the model fails, the slope up to the failures says how near to go. */
            const Site *other = sides[1 - i].site;
            drop = fmax(drop,
                        isinf(fall) && other ? 30 * (self->best.site->merit - other->merit) : fall);
            width = fmax(width, fabs(sides[i].t - self->best.t));
        }
    }
    bool resolved = drop <= 30 * tolerance || !self->skipped_designs || width < shortest_step;
    if (sides[0].site && sides[1].site) {
        interpolate(self, sides[0], sides[1], tolerance);
    } else if (drop > tolerance) {
        resolved |= look_inside_edge(self, sides[sides[1].site != NULL], tolerance);
    }
    if (width > 0 && !self->declined) {
        const double length = resolved ? fmin(width, 2 * fabs(*step)) : width / 4;
        *step = copysign(length, self->best.t == 0 ? *step : self->best.t);
    }
    return resolved && self->best.site->merit - self->origin->merit <= tolerance;
}

Climber *climber_new(Site *site, double step) {
    Climber *self = g_malloc(sizeof(Climber) + site->dimensions * sizeof(double));
    *self = (Climber){.site = site, .earlier = {site, site}};
    for (size_t k = 0; k < site->dimensions; k++) {
        self->steps[k] = site->point[k] < 0.5 ? step : -step;
    }
    return self;
}

/* Makes the search whose turn it is. False if the ledger declined. */
static bool take_turn(Climber *self, Ledger *ledger, double tolerance) {
    const size_t dimensions = self->site->dimensions;
    g_autofree double *direction = g_new0(double, dimensions);
    Line line = {.ledger = ledger,
                 .particles = self->site->particles,
                 .origin = self->site,
                 .direction = direction,
                 .best = {0, self->site}};
    bool calm = true;
    if (self->turn < dimensions) {
        direction[self->turn] = 1;
        calm = search_line(&line, &self->steps[self->turn], tolerance);
    } else {
        size_t moved = 0;
        for (size_t k = 0; k < dimensions; k++) {
            direction[k] = self->site->point[k] - self->earlier[0]->point[k];
            moved += direction[k] != 0;
        }
        if (moved > 1 && self->earlier[0] != self->earlier[1]) {
            double step = 1;
            search_line(&line, &step, tolerance);
            calm = line.best.site->merit - self->site->merit <= tolerance;
        }
        self->earlier[1] = self->earlier[0];
        self->earlier[0] = self->site;
    }
    self->site = line.best.site;
    if (!line.declined) {
        self->calm = calm ? self->calm + 1 : 0;
        self->turn = (self->turn + 1) % (dimensions + 1);
    }
    return !line.declined;
}

void climber_climb(Climber *self, Ledger *ledger, const Terrain *terrain, size_t particles) {
    const size_t dimensions = self->site->dimensions;
    bool going = ledger_score(ledger, self->site, particles) && isfinite(self->site->merit);
    for (self->calm = 0; going && self->calm <= dimensions;) {
        going =
            take_turn(self, ledger, terrain_tolerance(terrain, self->site) / (double)dimensions);
    }
    self->at_top = going;
}

/* A variable with few levels may be a label, with no order to it, so each of them is tried. */
static GPtrArray *landings(const Climber *self, Ledger *ledger, size_t k, size_t count) {
    const boed_search *search = ledger->search;
    const boed_stream stream = boed_substream(search->stream, STREAM_LEAPS);
    const size_t levels = search->levels[k] <= FEW_LEVELS ? search->levels[k] : 0;
    GPtrArray *sites = g_ptr_array_new();
    for (size_t i = 0; i < (levels ? levels : count); i++) {
        g_autofree double *point =
            g_memdup2(self->site->point, search->dimensions * sizeof(double));
        point[k] = levels ? ((double)i + 0.5) / (double)levels
                          : 1.1 * sobol_coordinate(stream, self->leaps + i, k) - 0.05;
        region_project(search, self->site->point, point);
        Site *site = ledger_nearest(ledger, point);
        if (!g_ptr_array_find(sites, site, NULL)) {
            g_ptr_array_add(sites, site);
        }
    }
    return sites;
}

bool climber_leap(Climber *self, Ledger *ledger, size_t particles) {
    const size_t dimensions = self->site->dimensions;
    const size_t count = CLAMP(ledger_left(ledger) / particles / dimensions * 2 / 3, 2, MOST_LEAPS);
    const Site *origin = self->site;
    if (!ledger_score(ledger, self->site, particles)) {
        return false;
    }
    for (size_t k = 0; k < dimensions; k++) {
        g_autoptr(GPtrArray) sites = landings(self, ledger, k, count);
        ledger_rank(ledger, sites, particles);
        if (sites->len > 0 && site_at(sites, 0)->merit > self->site->merit) {
            self->site = site_at(sites, 0);
            self->steps[k] = 0.5 / (double)count;
        }
    }
    self->leaps += count;
    return self->site != origin;
}

bool climber_is_near(const Climber *self, const Site *site) {
    for (size_t k = 0; k < site->dimensions; k++) {
        if (fabs(site->point[k] - self->site->point[k]) > fmin(fabs(self->steps[k]), 0.05)) {
            return false;
        }
    }
    return true;
}
