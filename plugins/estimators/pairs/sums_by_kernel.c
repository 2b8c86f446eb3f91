#include "sums_by_kernel.h"

#include "../shared/parallel_loop.h"

#include <float.h>
#include <math.h>

/* So many measurements pass over a block while it is in the cache. */
enum { TILE = 64 };
static const double NEGLIGIBLE = 40; /* A block this many powers of two below adds nothing. */

typedef struct {
    KernelLayout layout;
    Kernel *kernel;
} Summing;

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
    const Summing *summing = context;
    const KernelLayout *self = &summing->layout;
    const Subset *subset = self->subset;
    const size_t outputs = subset->measurements->noise->outputs;
    const size_t draws = subset->measurements->draws;
    const size_t first = tile * TILE;
    const size_t left = subset->count * draws - first;
    const size_t count = left < TILE ? left : TILE;
    Total totals[TILE] = {0};
    for (size_t b = 0; b < self->blocks; b++) {
        const Block block = kernel_layout_block(self, b);
        for (size_t t = 0; t < count; t++) {
            const float floor = totals[t].sum > 0 ? (float)(totals[t].peak - NEGLIGIBLE) : -FLT_MAX;
            const BlockSum part =
                summing->kernel(&block, self->measured + 2 * (first + t) * outputs,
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
    Summing self = {.kernel = kernel};
    if (!kernel_layout_init(&self.layout, arena, subset, spreads)) {
        return BOED_OK;
    }
    const double cost = 0.1 * TILE * (double)(subset->count * (outputs + 2));
    return parallel_loop(subset->host, (measurements + TILE - 1) / TILE, cost, sum_tile, &self);
}
