#include "projection.h"

#include "scored_designs.h"

#include <math.h>
#include <string.h>

enum { BISECTIONS = 30, MOST_LEVELS_SCANNED = 64 };

/* Whether `from + length * direction`, clamped to the box, is allowed. It is left in `trial`. */
static bool allowed_along(const boed_search *search, const double *from, const double *direction,
                          double length, double *trial) {
    for (size_t k = 0; k < search->dimensions; k++) {
        trial[k] = clamp_unit(from[k] + length * direction[k]);
    }
    return search->allowed(search, trial);
}

/* How far along `direction` the allowed designs begin, or infinity if they do not within `reach`.
 * The search strides by `stride`, or by doubling if that is 0. That point is left in `entry`. */
static double distance_to_enter(const boed_search *search, const double *from,
                                const double *direction, double reach, double stride,
                                double *entry) {
    double outside = 0;
    double inside = stride > 0 ? stride : reach / 1024;
    for (int strides = 0; !allowed_along(search, from, direction, inside, entry); strides++) {
        if (inside >= reach || strides > MOST_LEVELS_SCANNED) {
            return INFINITY;
        }
        outside = inside;
        inside = fmin(stride > 0 ? inside + stride : 2 * inside, reach);
    }
    for (int i = 0; i < BISECTIONS && stride == 0; i++) {
        const double middle = (outside + inside) / 2;
        *(allowed_along(search, from, direction, middle, entry) ? &inside : &outside) = middle;
    }
    allowed_along(search, from, direction, inside, entry);
    return inside;
}

typedef struct {
    const boed_search *search;
    const double *outside;
    double *trial, *nearest;
    double nearest_distance;
} Projection;

static double try_direction(Projection *self, const double *direction, double reach,
                            double stride) {
    const size_t dimensions = self->search->dimensions;
    const double length =
        distance_to_enter(self->search, self->outside, direction, reach, stride, self->trial);
    const double distance = squared_distance(self->outside, self->trial, dimensions);
    if (isfinite(length) && distance < self->nearest_distance) {
        self->nearest_distance = distance;
        memcpy(self->nearest, self->trial, dimensions * sizeof(double));
    }
    return length;
}

/* Tries each axis that does not lead straight back, and fills `normal` with the direction to the
 * plane through the points where the axes enter the allowed region. */
static void try_axes(Projection *self, const double *inside, double *normal) {
    const boed_search *search = self->search;
    g_autofree double *axis = g_new0(double, search->dimensions);
    for (size_t k = 0; k < search->dimensions; k++) {
        const size_t levels = search->levels[k];
        const double stride = levels && levels <= MOST_LEVELS_SCANNED ? 1 / (double)levels : 0;
        double lengths[2];
        for (int side = 0; side < 2; side++) {
            axis[k] = side ? 1 : -1;
            /* One variable that steps back by whole levels has undone its move, and no more. */
            const bool undoes = levels && axis[k] * (inside[k] - self->outside[k]) > 0;
            lengths[side] = undoes ? INFINITY : try_direction(self, axis, 1, stride);
        }
        axis[k] = 0;
        normal[k] = lengths[1] < lengths[0] ? 1 / lengths[1] : -1 / lengths[0];
    }
}

void project_to_allowed(const boed_search *search, const double *inside, double *point) {
    const size_t dimensions = search->dimensions;
    for (size_t k = 0; k < dimensions; k++) {
        point[k] = clamp_unit(point[k]);
    }
    if (search->candidate_count || search->allowed(search, point)) {
        return;
    }
    g_autofree double *outside = g_memdup2(point, dimensions * sizeof(double));
    g_autofree double *trial = g_new(double, dimensions);
    g_autofree double *direction = g_new(double, dimensions);
    Projection projection = {search, outside, trial, point, INFINITY};
    memcpy(point, inside, dimensions * sizeof(double));

    try_axes(&projection, inside, direction);
    double steepness = 0;
    for (size_t k = 0; k < dimensions; k++) {
        steepness += direction[k] * direction[k];
    }
    if (steepness > 0) {
        try_direction(&projection, direction, 8 / steepness, 0);
    }
    if (isinf(projection.nearest_distance)) {
        for (size_t k = 0; k < dimensions; k++) {
            direction[k] = inside[k] - outside[k];
        }
        try_direction(&projection, direction, 1, 0);
    }
}

double coordinate_of_none(const boed_search *search, size_t k) {
    return clamp_unit(search->to_point(search, k, 0));
}

size_t *shuffled_indices(const boed_search *search, boed_stream stream, size_t count) {
    g_autofree double *draws = g_new(double, count + 1);
    size_t *order = g_new0(size_t, count + 1);
    search->host->uniform(stream, 0, draws, count);
    for (size_t i = 0; i < count; i++) {
        const size_t place = (size_t)(draws[i] * (double)(i + 1));
        order[i] = order[place];
        order[place] = i;
    }
    return order;
}

bool shed_until_allowed(const boed_search *search, boed_stream stream, size_t spared,
                        double *point) {
    g_autofree size_t *order = shuffled_indices(search, stream, search->dimensions);
    bool allowed = search->allowed(search, point);
    for (size_t i = 0; i < search->dimensions && !allowed; i++) {
        const size_t k = order[i];
        if (k != spared && point[k] != coordinate_of_none(search, k)) {
            point[k] = coordinate_of_none(search, k);
            allowed = search->allowed(search, point);
        }
    }
    return allowed;
}
