#include "loop/search/domain.h"

#include "loop/search/equalities.h"

#include <math.h>

/* Designs this near, as a part of each continuous range, are repeats. */
static const double REPEAT_TOLERANCE = 1e-3;

static GBytes *point_key(const Domain *self, const double *point) {
    return g_bytes_new_static(point, self->dimensions * sizeof(double));
}

/* Past measurements may lie outside the study's ranges, and between its levels. */
static void fit_variable(Domain *self, size_t dimension) {
    Variable *variable = &self->variables[dimension];
    double low = INFINITY;
    double high = -INFINITY;
    bool endless = false;
    for (size_t i = 0; i < self->listed_count; i++) {
        const double value = self->listed[i * self->dimensions + dimension];
        endless |= isinf(value) != 0;
        low = isinf(value) ? low : fmin(low, value);
        high = isinf(value) ? high : fmax(high, value);
    }
    if (endless) { /* A steady state has the far end to itself. */
        low = isinf(low) ? 0 : low;
        high = 2 * fmax(high, low) - low + fabs(low) + 1;
    }
    const bool logarithmic = variable->type == VARIABLE_LOGRANGE && low > 0;
    *variable = (Variable){.type = logarithmic ? VARIABLE_LOGRANGE : VARIABLE_RANGE,
                           .low = low,
                           .high = high > low ? high : low + fabs(low) + 1};
}

bool domain_is_repeat(const Domain *self, const double *design, const double *other) {
    return space_same(self->space, design, other, self->listed_count ? 0 : REPEAT_TOLERANCE);
}

static bool is_excluded(const Domain *self, const double *design) {
    for (size_t i = 0; i < self->excluded->len; i += self->dimensions) {
        if (domain_is_repeat(self, design, &g_array_index(self->excluded, double, i))) {
            return true;
        }
    }
    return false;
}

static void place_candidates(Domain *self) {
    const size_t dimensions = self->dimensions;
    g_hash_table_remove_all(self->positions);
    self->candidate_count = 0;
    for (size_t i = 0; i < self->listed_count; i++) {
        const double *design = self->listed + i * dimensions;
        double *point = self->points + self->candidate_count * dimensions;
        domain_point(self, design, point);
        for (size_t d = 0; d < dimensions; d++) {
            point[d] = isinf(design[d]) ? 1 : point[d];
        }
        g_autoptr(GBytes) key = point_key(self, point);
        if (!is_excluded(self, design) && !g_hash_table_contains(self->positions, key)) {
            memcpy(self->candidates + self->candidate_count * dimensions, design,
                   dimensions * sizeof(double));
            g_hash_table_insert(self->positions, g_steal_pointer(&key),
                                GSIZE_TO_POINTER(self->candidate_count++));
        }
    }
}

void domain_exclude(Domain *self, const double *designs, size_t count) {
    if (count > 0 || self->excluded->len > 0) {
        g_array_set_size(self->excluded, 0);
        g_array_append_vals(self->excluded, designs, (guint)(count * self->dimensions));
        place_candidates(self);
    }
}

Domain *domain_new(Study *study, const double *candidates, size_t count) {
    const size_t dimensions = study->space.count;
    Domain *self = g_new(Domain, 1);
    *self = (Domain){.space = &study->space,
                     .dimensions = dimensions,
                     .variables = g_memdup2(study->space.variables, dimensions * sizeof(Variable)),
                     .levels = g_new(size_t, dimensions),
                     .listed_count = count,
                     .listed = g_memdup2(candidates, count * dimensions * sizeof(double)),
                     .candidates = g_new(double, count *dimensions),
                     .points = g_new(double, count *dimensions),
                     .positions = g_hash_table_new_full(g_bytes_hash, g_bytes_equal,
                                                        (GDestroyNotify)g_bytes_unref, NULL),
                     .excluded = g_array_new(FALSE, FALSE, sizeof(double)),
                     .start = g_new(double, dimensions)};
    for (size_t d = 0; d < dimensions; d++) {
        if (count > 0) {
            fit_variable(self, d);
        }
        self->levels[d] = self->variables[d].levels;
        self->start[d] = 0.5;
    }
    place_candidates(self);
    return self;
}

void domain_free(Domain *self) {
    if (self) {
        g_hash_table_unref(self->positions);
        g_free(self->variables);
        g_free(self->levels);
        g_array_unref(self->excluded);
        g_free(self->listed);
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

void domain_snap(const Domain *self, double *point) {
    if (self->candidate_count > 0) {
        memmove(point, self->points + nearest_candidate(self, point) * self->dimensions,
                self->dimensions * sizeof(double));
        return;
    }
    for (size_t d = 0; d < self->dimensions; d++) {
        const Variable *variable = &self->variables[d];
        point[d] = fmin(fmax(point[d], 0), 1); /* NaN becomes 0. */
        if (variable->levels) {
            point[d] = variable_coordinate(variable, variable_value(variable, point[d]));
        }
    }
    if (space_has_equalities(self->space)) {
        equalities_meet(self->space, point);
    }
}

bool domain_design(const Domain *self, const double *point, double *design) {
    if (self->candidate_count > 0) {
        memcpy(design, self->candidates + nearest_candidate(self, point) * self->dimensions,
               self->dimensions * sizeof(double));
        return true;
    }
    memcpy(design, point, self->dimensions * sizeof(double));
    domain_snap(self, design);
    for (size_t d = 0; d < self->dimensions; d++) {
        design[d] = variable_value(&self->variables[d], design[d]);
    }
    return space_allows(self->space, design) && !is_excluded(self, design);
}

void domain_point(const Domain *self, const double *design, double *point) {
    for (size_t d = 0; d < self->dimensions; d++) {
        point[d] = variable_coordinate(&self->variables[d], design[d]);
    }
}
