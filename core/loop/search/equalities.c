#include "loop/search/equalities.h"

#include <math.h>
#include <string.h>

enum { MOST_ITERATIONS = 40, MOST_OPTIONAL = 16 };

/* In the cube: the step for a slope, the longest move at a time, and a move that means nothing. */
static const double NUDGE = 1e-7, LONGEST_MOVE = 0.3, NO_MOVE = 1e-16;

typedef struct {
    Space *space;
    size_t count;
    const Equality *optional; /* One to meet besides those required, or NULL. */
    size_t held;              /* A variable that may not move, or `count`. */
    double *point, *design;
    bool *movable;
    double *basis; /* Orthonormal slopes of the equalities, and one row for the next. */
    double *move;
} Solver;

static Solver solver_new(Space *space) {
    const size_t count = space->count;
    const size_t rows = MIN(constraint_equalities(space->constraint)->len, count) + 1;
    return (Solver){.space = space,
                    .count = count,
                    .held = count,
                    .point = g_new(double, count),
                    .design = g_new(double, count),
                    .movable = g_new0(bool, count),
                    .basis = g_new(double, rows *count),
                    .move = g_new(double, count)};
}

static void solver_clear(Solver *self) {
    g_free(self->point);
    g_free(self->design);
    g_free(self->movable);
    g_free(self->basis);
    g_free(self->move);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Solver, solver_clear)

bool space_has_equalities(const Space *space) {
    return space->constraint && constraint_equalities(space->constraint)->len > 0;
}

bool space_requires_equality(const Space *space) {
    const GArray *all = space->constraint ? constraint_equalities(space->constraint) : NULL;
    bool required = false;
    for (size_t i = 0; all && i < all->len; i++) {
        required |= g_array_index(all, Equality, i).required;
    }
    return required;
}

/* The coordinate of the lowest value. The highest is as far from 1. */
static double lowest(const Variable *variable) {
    return variable->levels ? 0.5 / (double)variable->levels : 0;
}

static bool is_at_top(const Variable *variable, double coordinate) {
    return coordinate >= 1 - 1.5 * lowest(variable);
}

/* As if the values between levels were there too. */
static double value_between(const Variable *variable, double coordinate) {
    const double levels = (double)variable->levels, position = coordinate * levels - 0.5;
    if (variable->levels < 2) {
        return variable_value(variable, coordinate);
    }
    const double below = fmin(fmax(floor(position), 0), levels - 2);
    const double low = variable_value(variable, (below + 0.5) / levels);
    const double high = variable_value(variable, (below + 1.5) / levels);
    return low + (position - below) * (high - low);
}

static double dot(const double *a, const double *b, size_t count) {
    double sum = 0;
    for (size_t k = 0; k < count; k++) {
        sum += a[k] * b[k];
    }
    return sum;
}

static void add_scaled(double *to, double scale, const double *from, size_t count) {
    for (size_t k = 0; k < count; k++) {
        to[k] += scale * from[k];
    }
}

/* Extends `move` to close this equality's gap too, to first order, without disturbing the `rank`
 * before it. False if the equality adds no direction to theirs. */
static bool add_equality(Solver *self, const Equality *equality, size_t rank) {
    Constraint *constraint = self->space->constraint;
    double *slopes = self->basis + rank * self->count;
    for (size_t k = 0; k < self->count; k++) {
        const double nudge = self->point[k] < 0.5 ? NUDGE : -NUDGE;
        const double value = value_between(&self->space->variables[k], self->point[k] + nudge);
        slopes[k] =
            self->movable[k] ? constraint_gap_change(constraint, equality, k, value) / nudge : 0;
    }
    const double gap = constraint_gap(constraint, equality) + dot(slopes, self->move, self->count);
    const double whole = sqrt(dot(slopes, slopes, self->count));
    for (size_t i = 0; i < rank; i++) {
        const double *earlier = self->basis + i * self->count;
        add_scaled(slopes, -dot(slopes, earlier, self->count), earlier, self->count);
    }
    const double length = sqrt(dot(slopes, slopes, self->count));
    if (!(length > 1e-6 * whole) || !isfinite(gap / length) || rank == self->count) {
        return false;
    }
    for (size_t k = 0; k < self->count; k++) {
        slopes[k] /= length;
    }
    add_scaled(self->move, -gap / length, slopes, self->count);
    return true;
}

static bool is_wanted(const Solver *self, const Equality *equality) {
    return equality->required || equality == self->optional;
}

static const Equality *equality_at(const Solver *self, size_t index) {
    const GArray *all = constraint_equalities(self->space->constraint);
    return index < all->len ? &g_array_index(all, Equality, index) : NULL;
}

/* Whether the wanted equalities hold at `design`, but for rounding. */
static bool is_solved(const Solver *self) {
    constraint_holds(self->space->constraint, self->design);
    bool solved = true;
    const Equality *equality = NULL;
    for (size_t i = 0; (equality = equality_at(self, i)); i++) {
        solved &=
            !is_wanted(self, equality) || constraint_gap(self->space->constraint, equality) == 0;
    }
    return solved;
}

/* Newton's method, by the shortest moves. A variable that reaches an end stays there. */
static void solve(Solver *self) {
    for (size_t iteration = 0; iteration < MOST_ITERATIONS + self->count && !is_solved(self);
         iteration++) {
        memset(self->move, 0, self->count * sizeof(double));
        const Equality *equality = NULL;
        for (size_t i = 0, rank = 0; (equality = equality_at(self, i)); i++) {
            rank += is_wanted(self, equality) && add_equality(self, equality, rank);
        }
        double longest = 0;
        for (size_t k = 0; k < self->count; k++) {
            longest = fmax(longest, fabs(self->move[k]));
        }
        if (longest < NO_MOVE) {
            return;
        }
        for (size_t k = 0; k < self->count; k++) {
            const Variable *variable = &self->space->variables[k];
            const double moved = self->point[k] + self->move[k] * fmin(1, LONGEST_MOVE / longest);
            /* What is left of an ingredient by rounding alone would count as using it. */
            const double near = self->move[k] != 0 ? 1e-13 : 0, end = lowest(variable);
            if (self->movable[k]) {
                self->point[k] = moved < end + near       ? end
                                 : moved > 1 - end - near ? 1 - end
                                                          : moved;
                self->movable[k] = self->point[k] == moved;
                self->design[k] = value_between(variable, self->point[k]);
            }
        }
    }
}

/* Solves with levels as if they were continuous, and then rounds them one at a time, so that the
 * others can make up for each. */
static bool solve_and_round(Solver *self, const double *point, const bool *movable) {
    const Variable *variables = self->space->variables;
    for (size_t k = 0; k < self->count; k++) {
        self->point[k] = point[k];
        self->design[k] = variable_value(&variables[k], point[k]);
        self->movable[k] = movable[k];
    }
    solve(self);
    for (size_t k = 0; k < self->count; k++) {
        if (variables[k].levels && movable[k]) {
            self->point[k] = variable_coordinate(&variables[k], self->design[k]);
            self->design[k] = variable_value(&variables[k], self->point[k]);
            for (size_t other = 0; other < self->count; other++) {
                self->movable[other] = movable[other] && (other > k || !variables[other].levels);
            }
            solve(self);
        }
    }
    return space_allows(self->space, self->design);
}

/* Frees more and more variables: those inside their ranges, those at the top, and those at the
 * bottom, which are often ingredients left out; and all that again with those that have levels. */
static bool solve_in_stages(Solver *self, const double *point) {
    g_autofree bool *movable = g_new0(bool, self->count);
    for (int stage = 0; stage < 6; stage++) {
        bool changed = stage == 0;
        for (size_t k = 0; k < self->count; k++) {
            const Variable *variable = &self->space->variables[k];
            const int needed =
                point[k] <= 1.5 * lowest(variable) ? 2 : is_at_top(variable, point[k]);
            const bool loose = k != self->held && stage % 3 >= needed &&
                               (variable->levels == 0 || (stage >= 3 && variable->levels > 1));
            changed |= loose && !movable[k];
            movable[k] = loose || (movable[k] && variable->levels == 0);
        }
        if (changed && solve_and_round(self, point, movable)) {
            return true;
        }
    }
    return false;
}

bool equalities_meet(Space *space, double *point) {
    return equalities_meet_holding(space, point, space->count);
}

bool equalities_meet_holding(Space *space, double *point, size_t held) {
    g_auto(Solver) self = solver_new(space);
    self.held = held;
    const size_t bytes = self.count * sizeof(double);
    if (solve_in_stages(&self, point)) {
        memcpy(point, self.point, bytes);
        return true;
    }
    /* Of equalities that are alternatives, the nearest wins. */
    g_autofree double *given = g_memdup2(point, bytes);
    double nearest = INFINITY;
    for (size_t i = 0; i < MOST_OPTIONAL && (self.optional = equality_at(&self, i)); i++) {
        if (self.optional->required || !solve_in_stages(&self, given)) {
            continue;
        }
        memcpy(self.move, self.point, bytes);
        add_scaled(self.move, -1, given, self.count);
        if (dot(self.move, self.move, self.count) < nearest) {
            nearest = dot(self.move, self.move, self.count);
            memcpy(point, self.point, bytes);
        }
    }
    return isfinite(nearest);
}

bool equalities_restore(Space *space, double *design, size_t first) {
    g_auto(Solver) self = solver_new(space);
    for (size_t i = 0; i <= MOST_OPTIONAL; i++) {
        self.optional = i > 0 ? equality_at(&self, i - 1) : NULL;
        if (i > 0 && (!self.optional || self.optional->required)) {
            continue;
        }
        for (size_t k = 0; k < self.count; k++) {
            const Variable *variable = &space->variables[k];
            self.design[k] = design[k];
            self.point[k] = variable_coordinate(variable, design[k]);
            self.movable[k] =
                k >= first && !variable->levels && self.point[k] > 0 && self.point[k] < 1;
        }
        solve(&self);
        if (space_allows(space, self.design)) {
            memcpy(design, self.design, self.count * sizeof(double));
            return true;
        }
    }
    return false;
}
