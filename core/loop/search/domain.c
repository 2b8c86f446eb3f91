#include "loop/search/domain.h"

#include "runtime/random.h"

#include <math.h>

enum { ALLOWED_TRIES = 1000000, LARGEST_GRID = 100000 };

static GBytes *point_key(const Domain *self, const double *point) {
    return g_bytes_new_static(point, self->dimensions * sizeof(double));
}

/* Past measurements may lie outside the study's ranges, and between its levels. */
static void fit_variable(Domain *self, size_t dimension) {
    Variable *variable = &self->variables[dimension];
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t i = 0; i < self->candidate_count; i++) {
        low = fmin(low, self->candidates[i * self->dimensions + dimension]);
        high = fmax(high, self->candidates[i * self->dimensions + dimension]);
    }
    const bool logarithmic = variable->type == VARIABLE_LOGRANGE && low > 0;
    *variable = (Variable){.type = logarithmic ? VARIABLE_LOGRANGE : VARIABLE_RANGE,
                           .low = low,
                           .high = high > low ? high : low + fabs(low) + 1};
}

static void place_candidates(Domain *self) {
    const size_t dimensions = self->dimensions;
    self->points = g_new(double, self->candidate_count *dimensions);
    for (size_t d = 0; d < dimensions; d++) {
        fit_variable(self, d);
    }
    for (size_t i = 0; i < self->candidate_count; i++) {
        double *point = self->points + i * dimensions;
        for (size_t d = 0; d < dimensions; d++) {
            point[d] =
                variable_coordinate(&self->variables[d], self->candidates[i * dimensions + d]);
        }
        g_hash_table_insert(self->positions, point_key(self, point), GSIZE_TO_POINTER(i));
    }
    memcpy(self->start, self->points, dimensions * sizeof(double));
}

/* Pushes a random point towards the faces and corners, where a small allowed region often lies:
 * all coordinates down, all up, or each to its nearer end. High powers reach the faces exactly. */
static void lean(double *point, size_t dimensions, size_t try) {
    const double power = ldexp(1, (int)(try / 4 % 12));
    for (size_t d = 0; try % 4 != 0 && d < dimensions; d++) {
        const double depth = pow(fabs(2 * point[d] - 1), power);
        const bool down = try % 4 == 1 || (try % 4 == 2 && point[d] < 0.5);
        point[d] = down ? depth : 1 - depth;
    }
}

static bool find_start(Domain *self, GError **error) {
    g_autofree double *design = g_new(double, self->dimensions);
    for (size_t d = 0; d < self->dimensions; d++) {
        self->start[d] = 0.5;
    }
    for (size_t try = 0; try < ALLOWED_TRIES; try++) {
        if (domain_design(self, self->start, design)) {
            domain_snap(self, self->start);
            return true;
        }
        random_uniform(0, try, self->start, self->dimensions);
        lean(self->start, self->dimensions, try);
    }
    return refuse(error, self->space->constraint_place,
                  "no design satisfies the constraint, in %d tries. Loosen it, narrow the ranges "
                  "in [design] to where it holds, or list candidates.",
                  ALLOWED_TRIES);
}

Domain *domain_new(Study *study, const double *candidates, size_t count, GError **error) {
    const size_t dimensions = study->space.count;
    g_autoptr(Domain) self = g_new(Domain, 1);
    *self = (Domain){.space = &study->space,
                     .dimensions = dimensions,
                     .variables = g_memdup2(study->space.variables, dimensions * sizeof(Variable)),
                     .levels = g_new(size_t, dimensions),
                     .candidate_count = count,
                     .candidates = g_memdup2(candidates, count * dimensions * sizeof(double)),
                     .positions = g_hash_table_new_full(g_bytes_hash, g_bytes_equal,
                                                        (GDestroyNotify)g_bytes_unref, NULL),
                     .start = g_new(double, dimensions)};
    if (count > 0) {
        place_candidates(self);
    } else if (!find_start(self, error)) {
        return NULL;
    }
    for (size_t d = 0; d < dimensions; d++) {
        self->levels[d] = self->variables[d].levels;
    }
    return g_steal_pointer(&self);
}

void domain_free(Domain *self) {
    if (self) {
        g_hash_table_unref(self->positions);
        g_free(self->variables);
        g_free(self->levels);
        g_free(self->candidates);
        g_free(self->points);
        g_free(self->start);
        g_free(self);
    }
}

static size_t nearest_candidate(const Domain *self, const double *point) {
    g_autoptr(GBytes) key = point_key(self, point);
    void *exact = NULL;
    if (g_hash_table_lookup_extended(self->positions, key, NULL, &exact)) {
        return GPOINTER_TO_SIZE(exact);
    }
    size_t nearest = 0;
    double least = INFINITY;
    for (size_t i = 0; i < self->candidate_count; i++) {
        double squares = 0;
        for (size_t d = 0; d < self->dimensions; d++) {
            const double gap = point[d] - self->points[i * self->dimensions + d];
            squares += gap * gap;
        }
        if (squares < least) {
            least = squares;
            nearest = i;
        }
    }
    return nearest;
}

/* NaN becomes 0. */
static double into_cube(double coordinate) {
    return fmin(fmax(coordinate, 0), 1);
}

bool domain_design(const Domain *self, const double *point, double *design) {
    if (self->candidate_count > 0) {
        memcpy(design, self->candidates + nearest_candidate(self, point) * self->dimensions,
               self->dimensions * sizeof(double));
        return true;
    }
    for (size_t d = 0; d < self->dimensions; d++) {
        const Variable *variable = &self->variables[d];
        design[d] =
            CLAMP(variable_value(variable, into_cube(point[d])), variable->low, variable->high);
    }
    return space_allows(self->space, design);
}

void domain_snap(const Domain *self, double *point) {
    if (self->candidate_count > 0) {
        memmove(point, self->points + nearest_candidate(self, point) * self->dimensions,
                self->dimensions * sizeof(double));
        return;
    }
    for (size_t d = 0; d < self->dimensions; d++) {
        const Variable *variable = &self->variables[d];
        point[d] = into_cube(point[d]);
        if (variable->levels) {
            point[d] = variable_coordinate(variable, variable_value(variable, point[d]));
        }
    }
}

static size_t grid_size(const Variable *variable, size_t points) {
    return variable->levels ? MIN(variable->levels, points) : points;
}

static double grid_value(const Variable *variable, size_t index, size_t size) {
    const double share = size > 1 ? (double)index / (double)(size - 1) : 0.5;
    const double levels = (double)variable->levels;
    return variable_value(variable,
                          levels > 0 ? (round(share * (levels - 1)) + 0.5) / levels : share);
}

GArray *space_grid(Space *space, size_t points, GError **error) {
    double total = 1;
    for (size_t d = 0; d < space->count; d++) {
        total *= (double)grid_size(&space->variables[d], points);
    }
    if (total > LARGEST_GRID) {
        refuse(error, "--grid", "that is %.3g designs, and the limit is %d; use fewer points",
               total, LARGEST_GRID);
        return NULL;
    }
    g_autoptr(GArray) designs = g_array_new(FALSE, FALSE, sizeof(double));
    g_autofree double *design = g_new(double, space->count);
    for (size_t number = 0; number < (size_t)total; number++) {
        for (size_t d = space->count, rest = number; d-- > 0;) {
            const size_t size = grid_size(&space->variables[d], points);
            design[d] = grid_value(&space->variables[d], rest % size, size);
            rest /= size;
        }
        if (space_allows(space, design)) {
            g_array_append_vals(designs, design, (guint)space->count);
        }
    }
    if (designs->len == 0) {
        refuse(error, space->constraint_place,
               "no design of the grid satisfies the constraint; loosen it, or raise --grid");
        return NULL;
    }
    return g_steal_pointer(&designs);
}
