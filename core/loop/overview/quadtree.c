#include "loop/overview/quadtree.h"

#include <math.h>

/* Points lie on a lattice of this many steps a side. Wider cells than the second are always cut. */
enum { SIDE = 64, WIDEST_CELL = 8 };

/* As shares of the whole range of heights: the change assumed in a cell that looks flat, and in one
 * where some heights are missing. */
static const double UNSEEN_CHANGE = 0.02, EDGE_CHANGE = 0.2;

typedef struct {
    size_t x, y, size;
} Cell;

struct Quadtree {
    HeightFunction function;
    void *context;
    double peak[2], lowest, highest;
    GArray *cells; /* Those that can still be divided. */
    bool known[SIDE + 1][SIDE + 1];
    double heights[SIDE + 1][SIDE + 1];
};

Quadtree *quadtree_new(HeightFunction function, void *context, const double peak[2]) {
    Quadtree *self = g_new0(Quadtree, 1);
    self->function = function;
    self->context = context;
    self->peak[0] = peak[0];
    self->peak[1] = peak[1];
    self->lowest = self->highest = NAN;
    self->cells = g_array_new(FALSE, FALSE, sizeof(Cell));
    g_array_append_vals(self->cells, &(Cell){0, 0, SIDE}, 1);
    return self;
}

void quadtree_free(Quadtree *self) {
    if (self) {
        g_array_unref(self->cells);
        g_free(self);
    }
}

bool quadtree_is_complete(const Quadtree *self) {
    return self->cells->len == 0;
}

static bool spans(size_t start, size_t size, double coordinate) {
    return coordinate * SIDE >= (double)start && coordinate * SIDE <= (double)(start + size);
}

static double urgency(const Quadtree *self, Cell cell) {
    if (cell.size > WIDEST_CELL ||
        (spans(cell.x, cell.size, self->peak[0]) && spans(cell.y, cell.size, self->peak[1]))) {
        return INFINITY;
    }
    double low = NAN;
    double high = NAN;
    size_t missing = 0;
    for (size_t i = 0; i < 4; i++) {
        const double height = self->heights[cell.x + i % 2 * cell.size][cell.y + i / 2 * cell.size];
        low = fmin(low, height);
        high = fmax(high, height);
        missing += isnan(height) != 0;
    }
    const double change = (high - low) / (self->highest - self->lowest);
    return (double)cell.size * fmax(change, missing % 4 ? EDGE_CHANGE : UNSEEN_CHANGE);
}

static bool measure(Quadtree *self, size_t x, size_t y, GError **error) {
    const double point[] = {(double)x / SIDE, (double)y / SIDE};
    if (!self->known[x][y] && !self->function(self->context, point, &self->heights[x][y], error)) {
        return false;
    }
    self->known[x][y] = true;
    self->lowest = fmin(self->lowest, self->heights[x][y]);
    self->highest = fmax(self->highest, self->heights[x][y]);
    return true;
}

bool quadtree_refine(Quadtree *self, GError **error) {
    guint chosen = 0;
    double greatest = -1;
    for (guint i = 0; i < self->cells->len; i++) {
        const double need = urgency(self, g_array_index(self->cells, Cell, i));
        chosen = need > greatest ? i : chosen;
        greatest = fmax(greatest, need);
    }
    const Cell cell = g_array_index(self->cells, Cell, chosen);
    const size_t half = cell.size / 2;
    g_array_remove_index(self->cells, chosen);
    for (size_t i = 0; i < SPLIT_POINTS; i++) {
        if (!measure(self, cell.x + i % 3 * half, cell.y + i / 3 * half, error)) {
            return false;
        }
    }
    for (size_t i = 0; half > 1 && i < 4; i++) {
        const Cell quarter = {cell.x + i % 2 * half, cell.y + i / 2 * half, half};
        g_array_append_val(self->cells, quarter);
    }
    return true;
}
