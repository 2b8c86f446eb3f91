#include "span.h"

#include "common/linalg.h"

#include <math.h>
#include <string.h>

enum { FEWEST_OUTPUTS = 6, SAMPLE = 16 };
/* A point's squared distance from the span may be this share of the noise's variance, or of the
 * points' own if that is less. At most half as many nats are lost. */
static const double LEFT_OUT = 5e-4;
/* In units of the noise. Beyond these, rounding errors would pass for directions. */
static const double NEAREST = 1e-7, FURTHEST = 1e10;

static void whiten(const Span *span, double *values) {
    for (size_t k = 0; k < span->noise->outputs; k++) {
        values[k] = (values[k] - span->origin[k]) / span->units[k];
    }
    if (span->correlation) {
        solve_lower(span->correlation, span->noise->outputs, values);
    }
}

/* Moves a whitened point's parts along the axes into `coordinates`, adding to what is there. */
static double take_out(const Span *span, double *point, double *coordinates) {
    const size_t outputs = span->noise->outputs;
    for (size_t r = 0; r < span->rank; r++) {
        const double part = dot(span->axes + r * outputs, point, outputs);
        add_scaled(point, -part, span->axes + r * outputs, outputs);
        coordinates[r] += part;
    }
    return dot(point, point, outputs);
}

double span_split(const Span *span, double *values, double *coordinates) {
    whiten(span, values);
    memset(coordinates, 0, span->rank * sizeof(double));
    return take_out(span, values, coordinates);
}

/* Fills `point` with a run's whitened means, and returns their squared length. */
static double place(const Span *span, const boed_prediction *run, double *point) {
    for (size_t k = 0; k < span->noise->outputs; k++) {
        point[k] = clipped_mean(span->noise, k, &run[k]);
    }
    whiten(span, point);
    return dot(point, point, span->noise->outputs);
}

/* An output's unit is the root mean square of its noise. */
static void choose_units(Span *span, const boed_prediction *predictions, size_t count) {
    const boed_noise *noise = span->noise;
    const size_t outputs = noise->outputs;
    const size_t distinct = noise->constant && !has_counts(noise) ? 1 : count;
    for (size_t k = 0; k < outputs; k++) {
        span->origin[k] = output_sd(noise->families[k], &predictions[k]);
    }
    for (size_t j = 0; j < distinct; j++) {
        for (size_t k = 0; k < outputs; k++) {
            const double ratio =
                output_sd(noise->families[k], &predictions[j * outputs + k]) / span->origin[k];
            span->units[k] += ratio * ratio / (double)distinct;
        }
    }
    span->log_units = span->correlation ? log_determinant(span->correlation, outputs) : 0;
    for (size_t k = 0; k < outputs; k++) {
        span->units[k] = span->origin[k] * sqrt(span->units[k]);
        span->log_units += log(span->units[k]);
        span->origin[k] = clipped_mean(noise, k, &predictions[k]);
    }
}

static double find_tolerance(const Span *span, const boed_prediction *predictions, size_t count,
                             double *point) {
    const size_t sample = count < SAMPLE ? count : SAMPLE;
    double variance = 0;
    for (size_t j = 0; j < sample; j++) {
        variance += place(span, predictions + j * span->noise->outputs, point) / (double)sample;
    }
    return fmax(LEFT_OUT * fmin(variance, 1), NEAREST * NEAREST);
}

/* Gram and Schmidt's method, on the particles in their order. Rows of `coordinates` are `most`
 * apart. False if they need more axes than that. */
static bool find_axes(Span *span, const boed_prediction *predictions, size_t count, size_t most) {
    const size_t outputs = span->noise->outputs;
    const double tolerance = find_tolerance(span, predictions, count, span->axes);
    for (size_t j = 0; j < count; j++) {
        double *point = span->axes + span->rank * outputs;
        double *coordinates = span->coordinates + j * most;
        if (!(place(span, predictions + j * outputs, point) < FURTHEST * FURTHEST)) {
            return false;
        }
        if (take_out(span, point, coordinates) <= tolerance) {
            continue;
        }
        if (span->rank == most) {
            return false;
        }
        /* Again, for what rounding left along the axes. */
        const double length = sqrt(take_out(span, point, coordinates));
        for (size_t k = 0; k < outputs; k++) {
            point[k] /= length;
        }
        coordinates[span->rank++] = length;
    }
    if (span->rank == 0) {
        memset(span->axes, 0, outputs * sizeof(double));
        span->axes[span->rank++] = 1;
    }
    return true;
}

void span_find_any(Span *span, Arena *arena, const boed_noise *noise,
                   const boed_prediction *predictions, size_t count, size_t most) {
    const size_t outputs = noise->outputs;
    most = most < outputs ? most : outputs;
    *span = (Span){.noise = noise,
                   .origin = arena_doubles(arena, outputs),
                   .units = arena_doubles(arena, outputs),
                   .correlation = correlation_factor(noise, arena),
                   .axes = arena_doubles(arena, (most + 1) * outputs),
                   .coordinates = arena_doubles(arena, count * most)};
    if (arena->failed) {
        return;
    }
    choose_units(span, predictions, count);
    if (!isfinite(span->log_units) || !find_axes(span, predictions, count, most)) {
        span->rank = 0;
    }
    for (size_t j = 1; j < count; j++) {
        memmove(span->coordinates + j * span->rank, span->coordinates + j * most,
                span->rank * sizeof(double));
    }
}

bool span_find(Span *span, Arena *arena, const boed_noise *noise,
               const boed_prediction *predictions, size_t count) {
    if (noise->outputs < FEWEST_OUTPUTS) {
        return false;
    }
    const size_t most = 3 * noise->outputs / 4;
    span_find_any(span, arena, noise, predictions, count, most < count ? most : count);
    return span->rank > 0;
}

void span_offsets(const Span *span, const double *coordinates, double *offsets) {
    const size_t outputs = span->noise->outputs;
    memset(offsets, 0, outputs * sizeof(double));
    for (size_t r = 0; r < span->rank; r++) {
        add_scaled(offsets, coordinates[r], span->axes + r * outputs, outputs);
    }
    if (span->correlation) {
        multiply_lower(span->correlation, outputs, offsets);
    }
    for (size_t k = 0; k < outputs; k++) {
        offsets[k] *= span->units[k];
    }
}
