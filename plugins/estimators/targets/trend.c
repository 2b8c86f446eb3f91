#include "trend.h"

#include "common/linalg.h"

#include <math.h>
#include <string.h>

/* Particles for each coefficient: the fewest in a cell that is fitted, and in a narrow cell. */
enum { FEWEST_EACH = 3, NARROW_EACH = 16 };
/* Twice the log likelihood that a line must gain to be used at all, beyond one for each
 * coefficient. Scatter alone does so about once in 300 cells. At twice as much it is used whole. */
static const double STANDS_OUT = 9;

/* An orthonormal basis of the straight lines in one cell. */
typedef struct {
    const Trend *trend;
    Cell cell;
    size_t fitted, size;
    double *mask;   /* 1 for each particle that is fitted, and otherwise 0. */
    double *basis;  /* size x cell.count */
    double *masked; /* The same, times the mask. */
    double *column, *line;
} Lines;

static bool lines_init(Lines *self, Arena *arena, const Trend *trend) {
    const size_t count = trend->cells->count;
    *self = (Lines){.trend = trend,
                    .mask = arena_doubles(arena, count),
                    .basis = arena_doubles(arena, (trend->targets + 1) * count),
                    .masked = arena_doubles(arena, (trend->targets + 1) * count),
                    .column = arena_doubles(arena, count),
                    .line = arena_doubles(arena, count)};
    return !arena->failed;
}

static const size_t *particles_of(const Lines *self) {
    return self->trend->cells->order + self->cell.first;
}

static double masked_squares(const Lines *self, const double *values) {
    double sum = 0;
    for (size_t i = 0; i < self->cell.count; i++) {
        sum += self->mask[i] * values[i] * values[i];
    }
    return sum;
}

/* False if the cell has too few particles to fit. */
static bool lines_enter(Lines *self, Cell cell) {
    const Trend *trend = self->trend;
    self->cell = cell;
    self->fitted = self->size = 0;
    const size_t *particles = particles_of(self);
    for (size_t i = 0; i < cell.count; i++) {
        const bool fitted =
            particles[i] < trend->held_out.first || particles[i] >= trend->held_out.end;
        self->mask[i] = fitted;
        self->fitted += fitted;
    }
    if (self->fitted < FEWEST_EACH * (trend->targets + 1)) {
        return false;
    }
    for (size_t t = 0; t <= trend->targets; t++) {
        double *row = self->basis + self->size * cell.count;
        for (size_t i = 0; i < cell.count; i++) {
            row[i] = t == 0 ? 1 : trend->features[particles[i] * trend->targets + t - 1];
        }
        const double before = masked_squares(self, row);
        for (size_t b = 0; b < self->size; b++) {
            add_scaled(row, -dot(row, self->masked + b * cell.count, cell.count),
                       self->basis + b * cell.count, cell.count);
        }
        const double after = masked_squares(self, row);
        if (after > 1e-14 * before) {
            const double scale = 1 / sqrt(after);
            for (size_t i = 0; i < cell.count; i++) {
                row[i] *= scale;
                self->masked[self->size * cell.count + i] = self->mask[i] * row[i];
            }
            self->size++;
        }
    }
    return true;
}

/* Fills `line` with the fit to one dimension of the points, and `column` with what it leaves.
 * Returns the sum of squares that it explains. */
static double lines_fit(const Lines *self, const double *points, size_t stride) {
    const size_t count = self->cell.count;
    const size_t *particles = particles_of(self);
    for (size_t i = 0; i < count; i++) {
        self->column[i] = points[particles[i] * stride];
        self->line[i] = 0;
    }
    double explained = 0;
    for (size_t b = 0; b < self->size; b++) {
        const double part = dot(self->column, self->masked + b * count, count);
        add_scaled(self->line, part, self->basis + b * count, count);
        explained += part * part;
    }
    add_scaled(self->column, -1, self->line, count);
    return explained;
}

/* Returns the coefficients that it spent on fitting scatter. */
static double remove_line(const Lines *self, double *points, size_t stride, double noise) {
    const double explained = lines_fit(self, points, stride);
    const double left = masked_squares(self, self->column);
    const double unexplained = left + (double)self->fitted * noise;
    const double gained = (double)(self->fitted - self->size) * log1p(explained / unexplained);
    const double share = fmin(gained / (STANDS_OUT + (double)self->size) - 1, 1);
    if (!(share > 0)) {
        return 0;
    }
    const size_t *particles = particles_of(self);
    for (size_t i = 0; i < self->cell.count; i++) {
        points[particles[i] * stride] -= share * self->line[i];
    }
    return share * (double)self->size * left / unexplained;
}

static void remove_means(const Trend *self, double *points, size_t dimensions) {
    const size_t others = fold_others(self->held_out);
    for (size_t k = 0; k < dimensions; k++) {
        double mean = 0;
        for (size_t i = 0; i < others; i++) {
            mean += points[fold_other(self->held_out, i) * dimensions + k] / (double)others;
        }
        for (size_t j = 0; j < self->cells->count; j++) {
            points[j * dimensions + k] -= mean;
        }
    }
}

double trend_remove(const Trend *self, Arena *arena, double *points, size_t dimensions,
                    const double *noise) {
    const Cells *cells = self->cells;
    Lines lines;
    if (!lines_init(&lines, arena, self)) {
        return NAN;
    }
    remove_means(self, points, dimensions);
    double spent = 0;
    for (size_t level = 0; level < cells->levels; level++) {
        for (size_t first = 0; first < cells->count; first += cells->at[level][first].count) {
            const Cell cell = cells->at[level][first];
            /* Parts of a pure cell have the same targets, so they may not have their own trends. */
            const Cell *wider = level > 0 ? &cells->at[level - 1][first] : NULL;
            if ((wider && (wider->pure || wider->count == cell.count)) ||
                !lines_enter(&lines, cell)) {
                continue;
            }
            for (size_t k = 0; k < dimensions; k++) {
                spent += remove_line(&lines, points + k, dimensions, noise[k]);
            }
        }
    }
    return spent / (2 * (double)fold_others(self->held_out));
}

static bool fit_scatter(const Trend *self, Arena *arena, const double *points, Gaussian *scatter) {
    const Cells *cells = self->cells;
    const size_t dimensions = scatter->dimensions;
    double *left = arena_doubles(arena, cells->count * dimensions);
    Lines lines;
    if (!lines_init(&lines, arena, self)) {
        return false;
    }
    size_t level = 0;
    while (level + 1 < cells->levels &&
           cells->count >> (level + 1) >= NARROW_EACH * (self->targets + 1)) {
        level++;
    }
    double freedom = 0;
    for (size_t first = 0; first < cells->count; first += cells->at[level][first].count) {
        if (!lines_enter(&lines, cells->at[level][first])) {
            continue;
        }
        freedom += (double)(lines.fitted - lines.size);
        for (size_t k = 0; k < dimensions; k++) {
            lines_fit(&lines, points + k, dimensions);
            for (size_t i = 0; i < lines.cell.count; i++) {
                left[(first + i) * dimensions + k] = lines.mask[i] * lines.column[i];
            }
        }
    }
    memset(scatter->factor, 0, dimensions * dimensions * sizeof(double));
    for (size_t j = 0; j < cells->count; j++) {
        add_outer(scatter->factor, dimensions, 1 / fmax(freedom, 1), left + j * dimensions);
    }
    for (size_t k = 0; k < dimensions; k++) {
        scatter->factor[k * dimensions + k] += 1;
    }
    gaussian_factorize(scatter);
    return true;
}

double trend_remove_whitened(const Trend *self, Arena *arena, double *points, Gaussian *scatter) {
    const size_t dimensions = scatter->dimensions;
    double *noise = arena_doubles(arena, dimensions);
    double *axis = arena_doubles(arena, dimensions);
    if (!fit_scatter(self, arena, points, scatter)) {
        return NAN;
    }
    for (size_t k = 0; k < dimensions; k++) {
        memset(axis, 0, dimensions * sizeof(double));
        axis[k] = 1;
        solve_lower_transposed(scatter->factor, dimensions, axis);
        noise[k] = dot(axis, axis, dimensions);
    }
    for (size_t j = 0; j < self->cells->count; j++) {
        solve_lower(scatter->factor, dimensions, points + j * dimensions);
    }
    return trend_remove(self, arena, points, dimensions, noise);
}
