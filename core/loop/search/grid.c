#include "loop/search/grid.h"

#include "loop/search/equalities.h"

#include <math.h>

enum { LARGEST_GRID = 100000 };

static size_t grid_size(const Variable *variable, size_t points) {
    return variable->named    ? variable->levels
           : variable->levels ? MIN(variable->levels, points)
                              : points;
}

static double grid_coordinate(const Variable *variable, size_t index, size_t size) {
    const double share = size > 1 ? (double)index / (double)(size - 1) : 0.5;
    const double levels = (double)variable->levels;
    return levels > 0 ? (round(share * (levels - 1)) + 0.5) / levels : share;
}

static void add_grid(Space *space, size_t points, size_t total, bool moving, GArray *designs) {
    g_autofree double *point = g_new(double, space->count);
    g_autofree double *design = g_new(double, space->count);
    g_autofree float *rough = g_new(float, space->count);
    g_autoptr(GHashTable) seen =
        g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, NULL);
    for (size_t number = 0; number < total; number++) {
        for (size_t d = space->count, rest = number; d-- > 0;) {
            const size_t size = grid_size(&space->variables[d], points);
            point[d] = grid_coordinate(&space->variables[d], rest % size, size);
            rest /= size;
        }
        if (moving) {
            equalities_meet(space, point);
        }
        for (size_t d = 0; d < space->count; d++) {
            design[d] = variable_value(&space->variables[d], point[d]);
            rough[d] = (float)point[d];
        }
        if (space_allows(space, design) &&
            (!moving || g_hash_table_add(seen, g_bytes_new(rough, space->count * sizeof(float))))) {
            g_array_append_vals(designs, design, (guint)space->count);
        }
    }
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
    add_grid(space, points, (size_t)total, false, designs);
    if (designs->len == 0 && space_has_equalities(space)) {
        add_grid(space, points, (size_t)total, true, designs);
    }
    if (designs->len == 0) {
        refuse(error, space->constraint_place,
               "no design of the grid satisfies the constraint; loosen it, or raise --grid");
        return NULL;
    }
    return g_steal_pointer(&designs);
}
