#include "approximation.h"

#include "common/linalg.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { CELLS = 128, ZOOMS = 6, MIDDLE = KNOTS / 2 };
static const double KNOT_SPACING = 0.25;
static const double NEGLIGIBLE = 20; /* Nats below the peak. */

static size_t quadratic_length(size_t dimensions) {
    return dimensions * (dimensions + 1) + 2;
}

bool quadratic_init(Quadratic *quadratic, Arena *arena, size_t dimensions) {
    double *room = arena_doubles(arena, quadratic_length(dimensions));
    if (!room)
        return false;
    double *shift = room + dimensions * dimensions;
    *quadratic = (Quadratic){dimensions, room, shift, shift + dimensions, shift + dimensions + 1};
    return true;
}

size_t quadratic_bytes(const Quadratic *quadratic) {
    return quadratic_length(quadratic->dimensions) * sizeof(double);
}

bool approximation_init(Approximation *self, Arena *arena, size_t dimensions,
                        const NoiseScale *noise) {
    *self = (Approximation){.dimensions = dimensions,
                            .noise = noise,
                            .axes = arena_doubles(arena, dimensions * dimensions),
                            .precisions = arena_doubles(arena, dimensions),
                            .shifts = arena_doubles(arena, dimensions)};
    return !arena->failed;
}

void approximation_copy(Approximation *target, const Approximation *source) {
    const size_t bytes = source->dimensions * sizeof(double);
    memcpy(target->axes, source->axes, source->dimensions * bytes);
    memcpy(target->precisions, source->precisions, bytes);
    memcpy(target->shifts, source->shifts, bytes);
    memcpy(target->knots, source->knots, sizeof target->knots);
    target->ratio = source->ratio;
}

static size_t first_gaussian(const Approximation *self) {
    return self->noise->latent != NO_LATENT;
}

static double mean_along(const Approximation *self, size_t axis, double ratio) {
    return ratio * self->shifts[axis] / (1 + ratio * self->precisions[axis]);
}

static double sd_along(const Approximation *self, size_t axis, double ratio) {
    return 1 / sqrt(1 + ratio * self->precisions[axis]);
}

/* The log density of the noise's latent, with the others integrated out. */
static double log_marginal(const Approximation *self, const Quadratic *quadratic, double latent) {
    const double ratio = noise_scale_ratio(self->noise, latent);
    double squares = *quadratic->squares, sum = *quadratic->count * log(ratio) - latent * latent;
    for (size_t k = 1; k < self->dimensions; k++) {
        squares -= self->shifts[k] * mean_along(self, k, ratio);
        sum -= log1p(ratio * self->precisions[k]);
    }
    return 0.5 * (sum - ratio * fmax(squares, 0));
}

static void place_knots(Approximation *self, const Quadratic *quadratic) {
    double low = -NOISE_SCALE_REACH, width = 2.0 * NOISE_SCALE_REACH / CELLS, logs[CELLS];
    for (size_t zoom = 1;; zoom++) {
        size_t peak = 0, first = 0, last = CELLS - 1;
        for (size_t i = 0; i < CELLS; i++) {
            logs[i] = log_marginal(self, quadratic, low + ((double)i + 0.5) * width);
            peak = logs[i] > logs[peak] ? i : peak;
        }
        while (first + 1 < peak && logs[first + 1] < logs[peak] - NEGLIGIBLE)
            first++;
        while (last > peak + 1 && logs[last - 1] < logs[peak] - NEGLIGIBLE)
            last--;
        if (zoom == ZOOMS || last - first > CELLS / 2)
            break;
        low += (double)first * width;
        width *= (double)(last + 1 - first) / CELLS;
    }
    const double total = log_sum_exp(logs, CELLS);
    double below = 0;
    for (size_t knot = 0, cell = 0; knot < KNOTS; knot++) {
        const double share = 0.5 * erfc((MIDDLE - (double)knot) * KNOT_SPACING * M_SQRT1_2);
        for (; cell + 1 < CELLS && below + exp(logs[cell] - total) < share; cell++)
            below += exp(logs[cell] - total);
        self->knots[knot] =
            low + width * ((double)cell + (share - below) / exp(logs[cell] - total));
    }
    self->ratio = noise_scale_ratio(self->noise, self->knots[MIDDLE]);
}

bool approximation_solve(Approximation *self, const Quadratic *quadratic) {
    const size_t size = self->dimensions, latent = self->noise->latent;
    if (!isfinite(dot(quadratic->precision, quadratic->precision, quadratic_length(size))))
        return false;
    memcpy(self->axes, quadratic->precision, size * size * sizeof(double));
    /* No slope involves the noise's latent, so the least eigenvalue makes it the first axis. */
    if (latent != NO_LATENT)
        self->axes[latent * size + latent] = -1;
    if (LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'U', (int)size, self->axes, (int)size,
                       self->precisions) != 0)
        return false;
    for (size_t k = 0; k < size; k++) {
        const bool informed = self->precisions[k] > 1e-14 * fabs(self->precisions[size - 1]);
        self->precisions[k] = informed ? self->precisions[k] : 0;
        self->shifts[k] = informed ? dot(self->axes + k * size, quadratic->shift, size) : 0;
    }
    self->ratio = 1;
    if (latent != NO_LATENT) {
        memset(self->axes, 0, size * sizeof(double));
        self->axes[latent] = 1;
        place_knots(self, quadratic);
    }
    return isfinite(self->ratio);
}

/* The noise's latent at a score, and its slope there. Beyond the knots it goes straight on. */
static double between_knots(const Approximation *self, double score, double *slope) {
    const double place = score / KNOT_SPACING + MIDDLE;
    const size_t knot = (size_t)fmin(fmax(place, 0), KNOTS - 2);
    const double rise = self->knots[knot + 1] - self->knots[knot];
    *slope = rise / KNOT_SPACING;
    return self->knots[knot] + (place - (double)knot) * rise;
}

static void rotate(const Approximation *self, const double *along_axes, size_t count, double *to) {
    const int size = (int)self->dimensions;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)count, size, size, 1, along_axes,
                size, self->axes, size, 0, to, size);
}

void approximation_map(const Approximation *self, double *scores, size_t count, double *latents,
                       double *log_ratios) {
    const size_t size = self->dimensions;
    for (size_t i = 0; i < count; i++) {
        double *point = scores + i * size, ratio = 1, slope = 1;
        const double length = dot(point, point, size);
        if (first_gaussian(self)) {
            point[0] = between_knots(self, point[0], &slope);
            ratio = noise_scale_ratio(self->noise, point[0]);
        }
        double log_volume = log(slope);
        for (size_t k = first_gaussian(self); k < size; k++) {
            if (self->precisions[k] == 0)
                continue;
            const double sd = sd_along(self, k, ratio);
            point[k] = mean_along(self, k, ratio) + sd * point[k];
            log_volume += log(sd);
        }
        if (log_ratios)
            log_ratios[i] = log_volume + 0.5 * (length - dot(point, point, size));
    }
    rotate(self, scores, count, latents);
}

void approximation_slopes(const Approximation *self, double *by_scores, size_t count,
                          double *slopes) {
    const size_t size = self->dimensions;
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < size; k++)
            by_scores[i * size + k] /= sd_along(self, k, self->ratio);
    rotate(self, by_scores, count, slopes);
    for (size_t i = 0; first_gaussian(self) && i < count; i++)
        slopes[i * size + self->noise->latent] = 0;
}

/* The mean and sd along an axis at the median noise, whose own are read off its quantiles. */
static double moments_along(const Approximation *self, size_t axis, double *sd) {
    if (axis < first_gaussian(self)) {
        *sd = (self->knots[MIDDLE + 4] - self->knots[MIDDLE - 4]) / (8 * KNOT_SPACING);
        return self->knots[MIDDLE];
    }
    *sd = sd_along(self, axis, self->ratio);
    return mean_along(self, axis, self->ratio);
}

double approximation_centre(const Approximation *self, double *mean) {
    const size_t size = self->dimensions;
    double log_volume = 0, sd;
    memset(mean, 0, size * sizeof(double));
    for (size_t k = 0; k < size; k++) {
        add_scaled(mean, moments_along(self, k, &sd), self->axes + k * size, size);
        log_volume += log(sd);
    }
    return log_volume;
}

double approximation_distance(const Approximation *self, const double *point) {
    const size_t size = self->dimensions;
    double sum = 0, sd;
    for (size_t k = 0; k < size; k++) {
        const double gap = dot(self->axes + k * size, point, size) - moments_along(self, k, &sd);
        sum += gap * gap / (sd * sd);
    }
    return sum;
}

double approximation_information(const Approximation *self) {
    double sum = 0, sd;
    for (size_t k = 0; k < self->dimensions; k++) {
        const double mean = moments_along(self, k, &sd);
        sum += 0.5 * (mean * mean + sd * sd - 1) - log(sd);
    }
    return sum;
}
