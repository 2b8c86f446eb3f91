#include "subspace.h"

#include "common/principal.h"
#include "samplers/evidence.h"
#include "samplers/latent_prior.h"

#include <math.h>
#include <string.h>

static const double SIGNIFICANT = 3.5; /* Standard errors. */

typedef struct {
    Subspace *subspace;
    size_t count, most;
    double independent; /* What the points are worth, for their copies. */
    double *rest;       /* The points, less their parts along the axes so far. */
    double *direction;
} Search;

/* Makes an axis of the part of `direction` that is new, if there is any. */
static void add_axis(const Search *search, const double *direction) {
    Subspace *self = search->subspace;
    const size_t size = self->dimensions;
    if (self->rank == search->most)
        return;
    double *axis = memcpy(self->axes + self->rank * size, direction, size * sizeof(double));
    for (size_t r = 0; r < 2 * self->rank; r++) { /* Twice over, for rounding. */
        const double *other = self->axes + r % self->rank * size;
        add_scaled(axis, -dot(axis, other, size), other, size);
    }
    const double length = sqrt(dot(axis, axis, size));
    if (!(length > 1e-3))
        return;
    for (size_t k = 0; k < size; k++)
        axis[k] /= length;
    self->rank++;
    for (size_t i = 0; i < search->count; i++) {
        double *point = search->rest + i * size;
        add_scaled(point, -dot(point, axis, size), axis, size);
    }
}

/* Adds the principal axes whose variance lies outside the range that chance would give (Marchenko
 * and Pastur's), and returns how many of them, the first, are thin. */
static size_t add_principal(const Search *search, const double *axes, const double *variances) {
    const size_t size = search->subspace->dimensions;
    const double root = sqrt((double)size / search->independent);
    for (size_t k = size; k-- > 0 && root < 1 && variances[k] < 0.8 * pow(1 - root, 2);)
        add_axis(search, axes + k * size);
    const size_t thin = search->subspace->rank;
    for (size_t k = 0; k < size && variances[k] > 1.15 * pow(1 + root, 2); k++)
        add_axis(search, axes + k * size);
    return thin;
}

/* Whether what is left of a coordinate has the wrong mean, variance or shape. */
static bool stands_out(const Search *search, size_t coordinate) {
    const Subspace *self = search->subspace;
    const double count = (double)search->count;
    double left = 1, mean = 0, square = 0, absolute = 0;
    for (size_t r = 0; r < self->rank; r++)
        left -= pow(self->axes[r * self->dimensions + coordinate], 2);
    for (size_t i = 0; i < search->count; i++) {
        const double value = search->rest[i * self->dimensions + coordinate];
        mean += value / count;
        square += value * value / count;
        absolute += fabs(value) / count;
    }
    const double limit = SIGNIFICANT / sqrt(search->independent);
    return left > 0.01 &&
           (fabs(mean) > limit * sqrt(left) || fabs(log(square / left)) > limit * M_SQRT2 ||
            fabs(absolute / sqrt(square) - sqrt(2 / M_PI)) > limit * 0.25);
}

static void add_coordinates_and_mean(const Search *search) {
    const size_t size = search->subspace->dimensions;
    double *direction = search->direction;
    for (size_t k = 0; k < size; k++)
        if (stands_out(search, k)) {
            direction[k] = 1;
            add_axis(search, direction);
            direction[k] = 0;
        }
    for (size_t i = 0; i < search->count; i++)
        add_scaled(direction, 1 / (double)search->count, search->rest + i * size, size);
    if (dot(direction, direction, size) > 2 * (double)size / search->independent)
        add_axis(search, direction);
    /* A mixture needs a dimension. */
    direction[0] += 1;
    if (search->subspace->rank == 0)
        add_axis(search, direction);
}

static void project(const Subspace *self, const double *point, double *along) {
    for (size_t r = 0; r < self->rank; r++)
        along[r] = dot(self->axes + r * self->dimensions, point, self->dimensions);
}

/* A thin axis was chosen to be thin for these very points, and others lie further from it. */
static void widen(const Search *search, double *projected, size_t thin) {
    const size_t rank = search->subspace->rank;
    const double spent = (double)(search->subspace->dimensions - rank) / search->independent;
    for (size_t r = 0; r < thin; r++) {
        double mean = 0;
        for (size_t i = 0; i < search->count; i++)
            mean += projected[i * rank + r] / (double)search->count;
        for (size_t i = 0; i < search->count; i++)
            projected[i * rank + r] = mean + (projected[i * rank + r] - mean) / (1 - spent);
    }
}

static bool fit_reduced(Subspace *self, const double *points, size_t count, const boed_host *host) {
    const size_t size = self->dimensions, bytes = count * size * sizeof(double);
    Arena arena = {0};
    const Search search = {.subspace = self,
                           .count = count,
                           .most = size < 1 + count / 4 ? size : 1 + count / 4,
                           .independent = count_independent(points, count, size),
                           .rest = arena_doubles(&arena, count * size),
                           .direction = arena_doubles(&arena, size)};
    double *axes = arena_doubles(&arena, size * size), *variances = arena_doubles(&arena, size);
    self->axes = arena_doubles(&self->arena, search.most * size);
    bool fitted = self->axes && !arena.failed &&
                  principal_axes(memcpy(search.rest, points, bytes), count, size, axes, variances);
    if (fitted) {
        memcpy(search.rest, points, bytes);
        const size_t thin = add_principal(&search, axes, variances);
        add_coordinates_and_mean(&search);
        double *projected = search.rest;
        for (size_t i = 0; i < count; i++)
            project(self, points + i * size, projected + i * self->rank);
        widen(&search, projected, thin);
        fitted = proposal_init(&self->proposal, &self->arena, self->rank) &&
                 proposal_fit(&self->proposal, projected, count, host);
    }
    arena_clear(&arena);
    return fitted;
}

bool subspace_fit(Subspace *self, const double *points, size_t count, size_t dimensions, bool whole,
                  const boed_host *host) {
    subspace_clear(self);
    self->dimensions = dimensions;
    if (!whole)
        return fit_reduced(self, points, count, host);
    return proposal_init(&self->proposal, &self->arena, dimensions) &&
           proposal_fit(&self->proposal, points, count, host);
}

void subspace_clear(Subspace *self) {
    arena_clear(&self->arena);
    *self = (Subspace){0};
}

double subspace_log_density(const Subspace *self, const double *point, double *scratch) {
    if (!self->axes)
        return proposal_log_density(&self->proposal, point, scratch);
    project(self, point, scratch);
    return log_prior(point, self->dimensions) - log_prior(scratch, self->rank) +
           proposal_log_density(&self->proposal, scratch, scratch + self->rank);
}

/* Moves a point along the axes until its coordinates on them are `along`. */
static void place(const Subspace *self, const double *along, double *point) {
    for (size_t r = 0; r < self->rank; r++) {
        const double *axis = self->axes + r * self->dimensions;
        add_scaled(point, along[r] - dot(axis, point, self->dimensions), axis, self->dimensions);
    }
}

void subspace_draw(const Subspace *self, double uniform, double *point, double *scratch) {
    project(self, point, scratch);
    proposal_draw(&self->proposal, uniform, self->axes ? scratch : point);
    place(self, scratch, point);
}

double subspace_step(const Subspace *self, const double *from, double uniform, double step,
                     double *to, double *scratch) {
    if (!self->axes) {
        const Term *term = proposal_term_at(&self->proposal, from, uniform, scratch);
        term_step(term, self->dimensions, from, step, to);
        return term->weight;
    }
    double *start = scratch + self->dimensions, *end = start + self->dimensions;
    project(self, from, start);
    project(self, to, end);
    const Term *term = proposal_term_at(&self->proposal, start, uniform, scratch);
    term_step(term, self->rank, start, step, end);
    term_step(&(Term){.width = 1}, self->dimensions, from, step, to);
    place(self, end, to);
    return term->weight;
}
