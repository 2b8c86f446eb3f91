#include "kernel_layout.h"

#include "common/gaussian.h"
#include "common/linalg.h"

#include <float.h>
#include <math.h>

/* In standard deviations: two floats then place a center to 4e-5 of one. */
static const double FURTHEST_CENTER = 1e10;
static const double WIDEST_RATIO = 1e6; /* Of a scale to the median: no square then overflows. */
static const double LEAST_TAIL = -1e33; /* An exponent, of which thousands can be added up. */

bool kernel_can_sum(const Measurements *measurements, const Spread *spreads) {
    const boed_noise *noise = measurements->noise;
    bool fits = !noise->correlation || (noise->constant && !noise->low);
    for (size_t k = 0; fits && k < noise->outputs; k++) {
        fits = noise->families[k] == BOED_NORMAL;
        for (size_t j = 0; fits && j < measurements->count; j++) {
            const boed_prediction *run = &measurements->predictions[j * noise->outputs + k];
            const double unit = spreads[k].noise;
            fits = run->scale < unit * WIDEST_RATIO && unit < run->scale * WIDEST_RATIO &&
                   fabs(run->center) < FURTHEST_CENTER * fmin(unit, run->scale);
        }
    }
    return fits;
}

/* Turns the outputs in `scratch` into independent ones of about unit noise, as pairs of floats. */
static void whiten(const KernelLayout *self, float *highs, float *lows, size_t stride) {
    const size_t outputs = self->subset->measurements->noise->outputs;
    for (size_t k = 0; k < outputs; k++) {
        self->scratch[k] /= self->spreads[k].noise;
    }
    if (self->factor) {
        solve_lower(self->factor, outputs, self->scratch);
    }
    for (size_t k = 0; k < outputs; k++) {
        highs[k * stride] = (float)self->scratch[k];
        lows[k * stride] = (float)(self->scratch[k] - highs[k * stride]);
    }
}

static float *block_rows(const KernelLayout *self, size_t block) {
    return self->rows + block * self->width * (1 + 3 * self->subset->measurements->noise->outputs);
}

static float *block_tails(const KernelLayout *self, size_t block) {
    return self->tails + block * self->width * 2 * self->subset->measurements->noise->outputs;
}

/* The log probability that a standard normal is below `score`. */
static double log_normal_tail(double score) {
    return score > -30 ? log(erfc(-score / M_SQRT2) / 2)
                       : -(score * score + LOG_TWO_PI) / 2 - log(-score - 1 / score);
}

/* A tail's probability takes the place of the density, whose height is in the offset already. */
static void lay_out_tails(const KernelLayout *self, size_t i, const boed_prediction *run) {
    const boed_noise *noise = self->subset->measurements->noise;
    float *column = block_tails(self, i / self->width) + i % self->width;
    for (size_t k = 0; k < noise->outputs; k++) {
        const double log_height = -log(run[k].scale) - LOG_TWO_PI / 2;
        const double scores[] = {(noise->low[k] - run[k].center) / run[k].scale,
                                 (run[k].center - noise->high[k]) / run[k].scale};
        for (size_t side = 0; side < 2; side++) {
            column[(2 * k + side) * self->width] =
                (float)fmax(M_LOG2E * (log_normal_tail(scores[side]) - log_height), LEAST_TAIL);
        }
    }
}

static void lay_out_particle(const KernelLayout *self, size_t i) {
    const Subset *subset = self->subset;
    const size_t outputs = subset->measurements->noise->outputs;
    const size_t width = self->width;
    float *column = block_rows(self, i / width) + i % width;
    if (i >= subset->count) {
        *column = -FLT_MAX;
        return;
    }
    const boed_prediction *run = subset->measurements->predictions + (subset->first + i) * outputs;
    double offset = 0;
    for (size_t k = 0; k < outputs; k++) {
        const double narrowing = self->spreads[k].noise / run[k].scale;
        offset += log2(narrowing);
        column[(3 + 3 * k) * width] = (float)(narrowing * sqrt(M_LOG2E / 2));
        self->scratch[k] = run[k].center;
    }
    *column = (float)offset;
    whiten(self, column + width, column + 2 * width, 3 * width);
    if (self->tails) {
        lay_out_tails(self, i, run);
    }
}

static void lay_out_measurements(const KernelLayout *self) {
    const Measurements *measurements = self->subset->measurements;
    const size_t outputs = measurements->noise->outputs;
    const double *observed =
        measurements->observed + self->subset->first * measurements->draws * outputs;
    for (size_t t = 0; t < self->subset->count * measurements->draws; t++) {
        for (size_t k = 0; k < outputs; k++) {
            self->scratch[k] = observed[t * outputs + k];
        }
        float *measured = self->measured + 2 * t * outputs;
        whiten(self, measured, measured + 1, 2);
        for (size_t k = 0; self->tails && k < outputs; k++) {
            const boed_side side = side_of(measurements->noise, k, observed[t * outputs + k]);
            measured[2 * k] = side == BOED_EXACT ? measured[2 * k] : (float)side * INFINITY;
        }
    }
}

bool kernel_layout_init(KernelLayout *self, Arena *arena, const Subset *subset,
                        const Spread *spreads) {
    const boed_noise *noise = subset->measurements->noise;
    const size_t outputs = noise->outputs;
    const size_t measurements = subset->count * subset->measurements->draws;
    const size_t blocks = (subset->count + BLOCK_PARTICLES - 1) / BLOCK_PARTICLES;
    const size_t width = ((subset->count - 1) / blocks / BLOCK_MULTIPLE + 1) * BLOCK_MULTIPLE;
    *self = (KernelLayout){
        .subset = subset,
        .spreads = spreads,
        .factor = correlation_factor(noise, arena),
        .width = width,
        .blocks = blocks,
        .rows = arena_take(arena, blocks * width * (1 + 3 * outputs), sizeof(float)),
        .tails = noise->low ? arena_take(arena, blocks * width * 2 * outputs, sizeof(float)) : NULL,
        .measured = arena_take(arena, 2 * measurements * outputs, sizeof(float)),
        .scratch = arena_doubles(arena, outputs)};
    if (arena->failed) {
        return false;
    }
    self->constant = self->factor ? -log_determinant(self->factor, outputs) : 0;
    for (size_t k = 0; k < outputs; k++) {
        self->constant -= log(spreads[k].noise) + LOG_TWO_PI / 2;
    }
    for (size_t i = 0; i < blocks * width; i++) {
        lay_out_particle(self, i);
    }
    lay_out_measurements(self);
    return true;
}

Block kernel_layout_block(const KernelLayout *self, size_t block) {
    return (Block){self->width, self->subset->measurements->noise->outputs, block_rows(self, block),
                   self->tails ? block_tails(self, block) : NULL};
}
