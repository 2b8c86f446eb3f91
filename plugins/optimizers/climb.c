#include "climb.h"

#include "common/sobol.h"
#include "neighbours.h"
#include "projection.h"

#include <math.h>

enum {
    MOST_LEAPS = 8,
    FEW_LEVELS = 12,
    MOST_LEVELS = 64, /* Of which each is tried, if the runs allow. */
    MOST_NEIGHBOURS = 200,
    MOST_DOUBLINGS = 64, /* Of a step. They take any that is not zero across the box. */
    MOST_SWEEPS = 200,   /* Over the variables, in one climb. */
    STREAM_LEAPS = 200,
};

static const double shortest_step = 1e-7;

double merit_range_tolerance(const MeritRange *self, const Design *design) {
    const double height = fmax(design->merit, self->best) - self->typical;
    const double scale = height > 0 ? fmin(fabs(design->merit), height) : fabs(design->merit);
    return 0.1 * scale / (double)design->particles;
}

/* A design at `t` times the direction from the line's origin. */
typedef struct {
    double t;
    Design *design; /* NULL if there is no other design that way. */
} Probe;

typedef struct {
    ScoredDesigns *scored;
    size_t particles;
    const Design *origin;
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
static Design *locate(const Line *self, double t) {
    const size_t dimensions = self->origin->dimensions;
    g_autofree double *point = g_new(double, dimensions);
    double intended = 0;
    for (size_t k = 0; k < dimensions; k++) {
        point[k] = self->origin->point[k] + t * self->direction[k];
        intended += pow((t - self->best.t) * self->direction[k], 2);
    }
    project_to_allowed(self->scored->search, self->best.design->point, point);
    Design *design = scored_designs_nearest(self->scored, point);
    const double moved = squared_distance(design->point, self->best.design->point, dimensions);
    return moved > 1e-6 * intended ? design : NULL;
}

static Probe score(Line *self, double t, Design *design) {
    if (design && !scored_designs_score(self->scored, design, self->particles)) {
        self->declined = true;
        design = NULL;
    }
    return (Probe){t, design};
}

static bool is_stepwise(const Line *self) {
    const boed_search *search = self->scored->search;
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
    Design *design = locate(self, t);
    self->skipped_designs |= design != NULL;
    for (int i = 0; i < MOST_DOUBLINGS && !design && is_stepwise(self) && t == self->best.t + step;
         i++) {
        step *= 2;
        t = clip_to_box(self, self->best.t + step);
        design = locate(self, t);
    }
    return score(self, t, design);
}

static bool improves(const Line *self, Probe probe) {
    return probe.design && probe.design->merit > self->best.design->merit;
}

/* Moves uphill with growing steps, until both `sides` of the best are lower or closed. */
static void bracket(Line *self, double step, Probe sides[2]) {
    sides[0] = reach(self, step);
    if (!improves(self, sides[0])) {
        sides[1] = sides[0];
        sides[0] = reach(self, -step);
    }
    for (int i = 0; i < MOST_DOUBLINGS && improves(self, sides[0]); i++) {
        sides[1] = self->best;
        self->best = sides[0];
        sides[0] = reach(self, 2 * (self->best.t - sides[1].t));
    }
}

/* Tries the top of the parabola through the best and two other probes, if it promises enough. */
static void interpolate(Line *self, Probe a, Probe b, double tolerance) {
    const double to_a = a.t - self->best.t;
    const double to_b = b.t - self->best.t;
    const double slope_a = (a.design->merit - self->best.design->merit) / to_a;
    const double slope_b = (b.design->merit - self->best.design->merit) / to_b;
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
    } else if (inner.design) {
        interpolate(self, inner, side, tolerance);
        /* A drop that comes mostly in the first quarter may hide a narrow peak. */
        const double near_drop = edge.design->merit - inner.design->merit;
        return self->best.design == edge.design &&
               near_drop <= 0.5 * (edge.design->merit - side.design->merit);
    }
    return !inner.design;
}

/* Searches the line and adapts `step`. True if the origin was already the top, as seen at a scale
 * fine enough to trust. */
static bool search_line(Line *self, double *step, double tolerance) {
    Probe sides[2];
    bracket(self, *step, sides);
    double drop = 0;
    double width = 0;
    for (size_t i = 0; i < 2; i++) {
        if (sides[i].design) {
            const double fall = self->best.design->merit - sides[i].design->merit;
            /* Where the model fails, the slope up to the failures says how near to go. */
            const Design *other = sides[1 - i].design;
            drop = fmax(drop, isinf(fall) && other ? 30 * (self->best.design->merit - other->merit)
                                                   : fall);
            width = fmax(width, fabs(sides[i].t - self->best.t));
        }
    }
    bool resolved = drop <= 30 * tolerance || !self->skipped_designs || width < shortest_step;
    if (sides[0].design && sides[1].design) {
        interpolate(self, sides[0], sides[1], tolerance);
    } else if (drop > tolerance) {
        resolved |= look_inside_edge(self, sides[sides[1].design != NULL], tolerance);
    }
    if (width > 0 && !self->declined) {
        const double length = resolved ? fmin(width, 2 * fabs(*step)) : width / 4;
        *step = copysign(length, self->best.t == 0 ? *step : self->best.t);
    }
    return resolved && self->best.design->merit - self->origin->merit <= tolerance;
}

Climber *climber_new(Design *design, double step) {
    Climber *self = g_malloc(sizeof(Climber) + design->dimensions * sizeof(double));
    *self = (Climber){.design = design, .earlier = {design, design}};
    for (size_t k = 0; k < design->dimensions; k++) {
        self->steps[k] = design->point[k] < 0.5 ? step : -step;
    }
    return self;
}

/* Makes the search whose turn it is. False if a scoring was declined. */
static bool take_turn(Climber *self, ScoredDesigns *scored, double tolerance) {
    const size_t dimensions = self->design->dimensions;
    g_autofree double *direction = g_new0(double, dimensions);
    Line line = {.scored = scored,
                 .particles = self->design->particles,
                 .origin = self->design,
                 .direction = direction,
                 .best = {0, self->design}};
    bool calm = true;
    if (self->turn < dimensions) {
        direction[self->turn] = 1;
        calm = search_line(&line, &self->steps[self->turn], tolerance);
    } else {
        size_t moved = 0;
        for (size_t k = 0; k < dimensions; k++) {
            direction[k] = self->design->point[k] - self->earlier[0]->point[k];
            moved += direction[k] != 0;
        }
        if (moved > 1 && self->earlier[0] != self->earlier[1]) {
            double step = 1;
            search_line(&line, &step, tolerance);
            calm = line.best.design->merit - self->design->merit <= tolerance;
        }
        self->earlier[1] = self->earlier[0];
        self->earlier[0] = self->design;
    }
    self->design = line.best.design;
    if (!line.declined) {
        self->calm = calm ? self->calm + 1 : 0;
        self->turn = (self->turn + 1) % (dimensions + 1);
    }
    return !line.declined;
}

void climber_climb(Climber *self, ScoredDesigns *scored, const MeritRange *range,
                   size_t particles) {
    const size_t dimensions = self->design->dimensions;
    bool going =
        scored_designs_score(scored, self->design, particles) && isfinite(self->design->merit);
    self->calm = 0;
    for (size_t turns = MOST_SWEEPS * (dimensions + 1);
         turns > 0 && going && self->calm <= dimensions; turns--) {
        going = take_turn(self, scored,
                          merit_range_tolerance(range, self->design) / (double)dimensions);
    }
    self->at_top = going;
}

/* A variable with few levels may be a label, with no order to it, so each of them is tried. */
static GPtrArray *landings(const Climber *self, ScoredDesigns *scored, size_t k, size_t count) {
    const boed_search *search = scored->search;
    const boed_stream stream = boed_substream(search->stream, STREAM_LEAPS);
    const size_t levels =
        search->levels[k] <= MAX(FEW_LEVELS, MIN(count, MOST_LEVELS)) ? search->levels[k] : 0;
    count = MIN(count, MOST_LEAPS);
    GPtrArray *designs = g_ptr_array_new();
    for (size_t i = 0; i < (levels ? levels : count); i++) {
        g_autofree double *point =
            g_memdup2(self->design->point, search->dimensions * sizeof(double));
        point[k] = levels ? ((double)i + 0.5) / (double)levels
                          : 1.1 * sobol_coordinate(stream, self->leaps + i, k) - 0.05;
        project_to_allowed(search, self->design->point, point);
        Design *design = scored_designs_nearest(scored, point);
        if (!g_ptr_array_find(designs, design, NULL)) {
            g_ptr_array_add(designs, design);
        }
    }
    return designs;
}

bool climber_leap(Climber *self, ScoredDesigns *scored, size_t particles) {
    const size_t dimensions = self->design->dimensions;
    const size_t affordable = MAX(scored_designs_left(scored) / particles / dimensions * 2 / 3, 2);
    const size_t count = MIN(affordable, MOST_LEAPS);
    const Design *origin = self->design;
    if (!scored_designs_score(scored, self->design, particles)) {
        return false;
    }
    for (size_t k = 0; k < dimensions; k++) {
        g_autoptr(GPtrArray) designs = landings(self, scored, k, affordable);
        scored_designs_rank(scored, designs, particles);
        if (designs->len > 0 && design_at(designs, 0)->merit > self->design->merit) {
            self->design = design_at(designs, 0);
            self->steps[k] = 0.5 / (double)count;
        }
    }
    self->leaps += count;
    return self->design != origin;
}

bool climber_sidestep(Climber *self, ScoredDesigns *scored, size_t particles) {
    const size_t most = MIN(scored_designs_left(scored) / particles, MOST_NEIGHBOURS);
    if (!scored_designs_score(scored, self->design, particles)) {
        return false;
    }
    g_autoptr(GPtrArray) designs =
        neighbours_of(scored, self->design, self->steps, most, self->sidesteps++);
    scored_designs_rank(scored, designs, particles);
    const bool moves = designs->len > 0 && design_at(designs, 0)->merit > self->design->merit;
    self->design = moves ? design_at(designs, 0) : self->design;
    return moves;
}

bool climber_is_near(const Climber *self, const Design *design) {
    for (size_t k = 0; k < design->dimensions; k++) {
        if (fabs(design->point[k] - self->design->point[k]) > fmin(fabs(self->steps[k]), 0.05)) {
            return false;
        }
    }
    return true;
}
