#include "factors.h"

#include "common/linalg.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

enum { MOST_SWEEPS = 40, POINTS = 48, ZOOMS = 12 };
static const double DAMPING = 0.6;   /* All factors change at once, which can overshoot. */
static const double SETTLED = 0.03;  /* A change in a level's distribution, in its own sds. */
static const double NEGLIGIBLE = 14; /* Nats below the peak. */

typedef struct {
    const boed_data *data;
    Readings *readings;
    double *scaled; /* As large as the slopes. */
    Quadratic posterior;
    double *observed;
    boed_prediction *predictions;
} Factors;

static void add_up(const Factors *self, Quadratic *sum, const Quadratic *earlier, double ratio) {
    const size_t size = sum->dimensions;
    memcpy(sum->precision, earlier->precision, quadratic_bytes(sum));
    for (size_t i = 0; i < self->readings->count; i++) {
        const Reading *reading = self->readings->items + i;
        const double *slope = self->readings->slopes + i * size;
        const double precision = reading->precision / ratio, root = sqrt(precision);
        const double pull = reading->shift / ratio - precision * reading->offset;
        for (size_t k = 0; k < size; k++)
            self->scaled[i * size + k] = root * slope[k];
        add_scaled(sum->shift, pull, slope, size);
        *sum->squares += precision > 0 ? pull * pull / precision : 0;
        *sum->count += reading->weight;
    }
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, (int)size, (int)self->readings->count, 1,
                self->scaled, (int)size, 1, sum->precision, (int)size);
}

typedef struct {
    double mean, variance;
} Moments;

/* Those of a normal density times the reading's likelihood, on a grid that seeks out its mass. */
static Moments tilt(const Factors *self, const Reading *reading, Moments normal) {
    double width = 14 * sqrt(normal.variance) / POINTS, low = normal.mean - width * POINTS / 2;
    double logs[POINTS];
    for (size_t zoom = 1;; zoom++) {
        for (size_t i = 0; i < POINTS; i++)
            logs[i] = low + (double)i * width;
        reading_log_likelihoods(reading, self->data, logs, POINTS, self->observed,
                                self->predictions);
        size_t peak = 0, first = 0, last = POINTS - 1;
        for (size_t i = 0; i < POINTS; i++) {
            logs[i] -= 0.5 * pow(low + (double)i * width - normal.mean, 2) / normal.variance;
            peak = logs[i] > logs[peak] ? i : peak;
        }
        while (first + 1 < peak && logs[first + 1] < logs[peak] - NEGLIGIBLE)
            first++;
        while (last > peak + 1 && logs[last - 1] < logs[peak] - NEGLIGIBLE)
            last--;
        const bool cut = fmax(logs[0], logs[POINTS - 1]) > logs[peak] - NEGLIGIBLE / 2;
        if (zoom == ZOOMS || (!cut && last - first > POINTS / 2))
            break;
        if (cut) {
            low += width * ((double)peak - 2 * POINTS);
            width *= 4;
        } else {
            low += (double)first * width;
            width *= (double)(last - first) / (POINTS - 1);
        }
    }
    const double total = log_sum_exp(logs, POINTS);
    double mean = 0, square = 0;
    for (size_t i = 0; i < POINTS; i++) {
        mean += exp(logs[i] - total) * (double)i;
        square += exp(logs[i] - total) * (double)(i * i);
    }
    return (Moments){low + mean * width, fmax(square - mean * mean, 0.1) * width * width};
}

/* Improves one factor, given its level's present moments, and returns how far that moves them. */
static double improve(const Factors *self, Reading *reading, Moments now) {
    const double others = 1 / now.variance - reading->precision;
    const Moments without = {(now.mean / now.variance - reading->shift) / others,
                             1 / others + reading->misfit};
    if (!(others > 0) || !isfinite(without.mean + without.variance))
        return 0;
    const Moments with = tilt(self, reading, without);
    const double pull = (with.mean - without.mean) / without.variance;
    double precision = fmax(1 / with.variance - 1 / without.variance, 0);
    /* An outlier's factor would be no Gaussian. This one pulls as hard, from two sds away. */
    if (self->data->noise->families[reading->output] == BOED_STUDENT)
        precision = fmax(precision, pull * pull / 4);
    const double blur = 1 + precision * reading->misfit;
    const double shift = (pull + precision * with.mean) / blur;
    precision /= blur;
    if (!isfinite(precision + shift))
        return 0;
    const double narrowing = precision - reading->precision;
    const double push = shift - reading->shift - narrowing * now.mean;
    reading->precision += DAMPING * narrowing;
    reading->shift += DAMPING * (shift - reading->shift);
    /* This gives the factor the same slope by the noise's size as the likelihood has. */
    const bool density = self->data->noise->families[reading->output] == BOED_STUDENT;
    reading->weight =
        reading->precision > 0
            ? density + reading->shift * (reading->shift / reading->precision - now.mean)
            : 0;
    return fmax(fabs(narrowing) * now.variance, fabs(push) * sqrt(now.variance));
}

/* Returns the largest change. */
static double sweep(Factors *self, const Quadratic *sum, double ratio) {
    const size_t size = sum->dimensions, count = self->readings->count;
    double *factor = self->posterior.precision, *mean = self->posterior.shift;
    for (size_t k = 0; k < size * size; k++)
        factor[k] = ratio * sum->precision[k] + (k % (size + 1) == 0);
    for (size_t k = 0; k < size; k++)
        mean[k] = ratio * sum->shift[k];
    cholesky(factor, size);
    solve_lower(factor, size, mean);
    memcpy(self->scaled, self->readings->slopes, count * size * sizeof(double));
    cblas_dtrsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, (int)count,
                (int)size, 1, factor, (int)size, self->scaled, (int)size);
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        Reading *reading = self->readings->items + i;
        const double *slope = self->scaled + i * size;
        const Moments now = {reading->offset + dot(slope, mean, size), dot(slope, slope, size)};
        if (!reading->normal)
            largest = fmax(largest, improve(self, reading, now));
    }
    return largest;
}

bool factors_sum(Quadratic *sum, const Quadratic *earlier, Readings *readings, double ratio,
                 const boed_data *data) {
    const size_t outputs = data->noise->outputs;
    Arena arena = {0};
    Factors self = {.data = data,
                    .readings = readings,
                    .scaled = arena_doubles(&arena, readings->count * data->parameters),
                    .observed = arena_doubles(&arena, outputs),
                    .predictions = arena_take(&arena, outputs, sizeof(boed_prediction))};
    if (quadratic_init(&self.posterior, &arena, data->parameters) && !arena.failed) {
        bool settled = true;
        for (size_t i = 0; i < readings->count; i++) {
            Reading *reading = readings->items + i;
            if (reading->normal) {
                reading->precision = 1 / (1 + reading->misfit);
                reading->weight = 1;
            }
            settled = settled && reading->normal;
        }
        for (size_t k = 0; k < outputs; k++)
            self.observed[k] = NAN;
        add_up(&self, sum, earlier, ratio);
        for (size_t i = 0; i < MOST_SWEEPS && !settled && !data->host->cancelled(data->host); i++) {
            settled = sweep(&self, sum, ratio) < SETTLED;
            add_up(&self, sum, earlier, ratio);
        }
    }
    const bool enough = !arena.failed;
    arena_clear(&arena);
    return enough;
}
