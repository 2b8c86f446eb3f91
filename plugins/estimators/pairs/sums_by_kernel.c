#include "sums_by_kernel.h"

#include "../shared/parallel_loop.h"
#include "common/gaussian.h"
#include "common/linalg.h"

#include <float.h>
#include <math.h>

/* So many measurements pass over a block while it is in the cache. */
enum { TILE = 64 };
/* In standard deviations: two floats then place a center to 4e-5 of one. */
static const double FURTHEST_CENTER = 1e10;
static const double WIDEST_RATIO = 1e6; /* Of a scale to the median: no square then overflows. */
static const double NEGLIGIBLE = 40;    /* A block this many powers of two below adds nothing. */

typedef struct {
    const Subset *subset;
    const Spread *spreads;
    const double *factor; /* Of the correlation, or NULL. */
    Kernel *kernel;
    double constant; /* The log likelihood that an exponent of zero stands for. */
    size_t width, blocks;
    float *rows, *measured;
    double *scratch;
} Layout;

bool kernel_can_sum(const Measurements *measurements, const Spread *spreads) {
    const boed_noise *noise = measurements->noise;
    bool fits = noise->constant || !noise->correlation;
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
static void whiten(const Layout *self, float *highs, float *lows, size_t stride) {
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

static float *block_rows(const Layout *self, size_t block) {
    return self->rows + block * self->width * (1 + 3 * self->subset->measurements->noise->outputs);
}

static void lay_out_particle(const Layout *self, size_t i) {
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
}

static void lay_out_measurements(const Layout *self) {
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
    }
}

/* As a BlockSum, for all the blocks so far. */
typedef struct {
    double peak, sum, moment;
} Total;

static Total merge(Total a, Total b) {
    if (a.sum == 0 || b.sum == 0) {
        return b.sum == 0 ? a : b;
    }
    const Total high = a.peak < b.peak ? b : a;
    const Total low = a.peak < b.peak ? a : b;
    const double drop = low.peak - high.peak;
    const double factor = exp2(drop);
    return (Total){high.peak, high.sum + factor * low.sum,
                   high.moment + factor * (low.moment + drop * low.sum)};
}

static void sum_tile(void *context, size_t tile, size_t worker) {
    (void)worker;
    const Layout *self = context;
    const Subset *subset = self->subset;
    const size_t outputs = subset->measurements->noise->outputs;
    const size_t draws = subset->measurements->draws;
    const size_t first = tile * TILE;
    const size_t left = subset->count * draws - first;
    const size_t count = left < TILE ? left : TILE;
    Total totals[TILE] = {0};
    for (size_t b = 0; b < self->blocks; b++) {
        const Block block = {self->width, outputs, block_rows(self, b)};
        for (size_t t = 0; t < count; t++) {
            const float floor = totals[t].sum > 0 ? (float)(totals[t].peak - NEGLIGIBLE) : -FLT_MAX;
            const BlockSum part = self->kernel(&block, self->measured + 2 * (first + t) * outputs,
                                               (first + t) / draws - b * self->width, floor);
            totals[t] = merge(totals[t], (Total){part.peak, part.sum, part.moment});
        }
    }
    for (size_t t = 0; t < count; t++) {
        const double peak = self->constant + M_LN2 * totals[t].peak;
        subset->sums[subset->first * draws + first + t] =
            (PairSum){peak + log(totals[t].sum), peak + M_LN2 * totals[t].moment / totals[t].sum};
    }
}

boed_status sums_by_kernel(const Subset *subset, const Spread *spreads, Kernel *kernel,
                           Arena *arena) {
    const size_t outputs = subset->measurements->noise->outputs;
    const size_t measurements = subset->count * subset->measurements->draws;
    const size_t blocks = (subset->count + BLOCK_PARTICLES - 1) / BLOCK_PARTICLES;
    const size_t width = ((subset->count - 1) / blocks / BLOCK_MULTIPLE + 1) * BLOCK_MULTIPLE;
    Layout self = {.subset = subset,
                   .spreads = spreads,
                   .factor = correlation_factor(subset->measurements->noise, arena),
                   .kernel = kernel,
                   .width = width,
                   .blocks = blocks,
                   .rows = arena_take(arena, blocks * width * (1 + 3 * outputs), sizeof(float)),
                   .measured = arena_take(arena, 2 * measurements * outputs, sizeof(float)),
                   .scratch = arena_doubles(arena, outputs)};
    if (arena->failed) {
        return BOED_OK;
    }
    self.constant = self.factor ? -log_determinant(self.factor, outputs) : 0;
    for (size_t k = 0; k < outputs; k++) {
        self.constant -= log(spreads[k].noise) + LOG_TWO_PI / 2;
    }
    for (size_t i = 0; i < blocks * width; i++) {
        lay_out_particle(&self, i);
    }
    lay_out_measurements(&self);
    const double cost = 0.1 * TILE * (double)(subset->count * (outputs + 2));
    return parallel_loop(subset->host, (measurements + TILE - 1) / TILE, cost, sum_tile, &self);
}
