#include "cell_sums.h"

#include "../pairs/equal_measurements.h"
#include "../pairs/kernel_layout.h"
#include "../pairs/kernel_variants.h"
#include "../shared/parallel_loop.h"

#include <math.h>

enum { LANES = 8, TILE = 16 };
static const double REACH = 69; /* In nats: a float holds the weights of a whole cell. */

/* The work on one cell of the top level. */
typedef struct {
    const CellSums *sums;
    Subset subset;
    KernelLayout layout;
    WeightKernel *kernel;
    EqualMeasurements equal;
    void *scratch; /* For each worker, two numbers for each particle. */
} Summing;

static Cell cell_of(const CellSums *sums, size_t level, size_t position) {
    return sums->cells->at[sums->top + level][position];
}

static float add_floats(const float *values, size_t count) {
    float lanes[LANES] = {0};
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        for (size_t lane = 0; lane < LANES; lane++) {
            lanes[lane] += values[i + lane];
        }
    }
    float sum = 0;
    for (; i < count; i++) {
        sum += values[i];
    }
    for (size_t lane = 0; count >= LANES && lane < LANES; lane++) {
        sum += lanes[lane];
    }
    return sum;
}

/* From the narrowest cell outwards, adding only what each wider one brings. */
static void sum_outwards(const Summing *self, size_t measurement, const float *weights,
                         const float *moments) {
    const CellSums *sums = self->sums;
    const size_t own = measurement / sums->measurements->draws;
    size_t low = own - self->subset.first;
    size_t high = low + 1;
    CellSum sum = {0};
    for (size_t level = sums->levels; level-- > 0;) {
        const Cell cell = cell_of(sums, level, own);
        const size_t first = cell.first - self->subset.first;
        const size_t end = first + cell.count;
        sum.weight +=
            add_floats(weights + first, low - first) + add_floats(weights + high, end - high);
        sum.moment += (float)M_LN2 * (add_floats(moments + first, low - first) +
                                      add_floats(moments + high, end - high));
        sums->sums[measurement * sums->levels + level] = sum;
        low = first;
        high = end;
    }
}

static void sum_tile(void *context, size_t tile, size_t worker) {
    const Summing *self = context;
    const KernelLayout *layout = &self->layout;
    const Measurements *measurements = self->subset.measurements;
    const size_t size = layout->blocks * layout->width;
    float *weights = (float *)self->scratch + 2 * worker * size;
    float *moments = weights + size;
    for (size_t t = tile * TILE;
         t < (tile + 1) * TILE && t < self->subset.count * measurements->draws; t++) {
        const size_t measurement = self->subset.first * measurements->draws + t;
        const double own = (measurements->log_likelihoods[measurement] - layout->constant) / M_LN2;
        for (size_t b = 0; b < layout->blocks; b++) {
            const Block block = kernel_layout_block(layout, b);
            self->kernel(&block, layout->measured + 2 * t * block.outputs, (float)own,
                         weights + b * block.width, moments + b * block.width);
        }
        sum_outwards(self, measurement, weights, moments);
    }
}

static boed_status sum_by_kernel(Summing *self, Arena *arena) {
    const Subset *subset = &self->subset;
    if (!kernel_layout_init(&self->layout, arena, subset, self->sums->spreads)) {
        return BOED_OK;
    }
    const size_t size = self->layout.blocks * self->layout.width;
    self->scratch = arena_take(arena, 2 * subset->host->threads * size, sizeof(float));
    const size_t tiles = (subset->count * subset->measurements->draws + TILE - 1) / TILE;
    const double cost = 0.1 * TILE * (double)(size * (subset->measurements->noise->outputs + 5));
    return arena->failed ? BOED_OK : parallel_loop(subset->host, tiles, cost, sum_tile, self);
}

/* `weights` and `moments` are relative to the likeliest particle. Equal measurements come in any
 * order, so each level keeps the sums of the last cell that it met. */
static void share_sums(const Summing *self, size_t group, const double *weights,
                       const double *moments) {
    const CellSums *sums = self->sums;
    for (size_t level = 0; level < sums->levels; level++) {
        size_t known = SIZE_MAX;
        double weight = 0;
        double moment = 0;
        for (size_t i = self->equal.starts[group]; i < self->equal.starts[group + 1]; i++) {
            const size_t measurement = self->equal.order[i];
            const size_t position = measurement / sums->measurements->draws;
            const Cell cell = cell_of(sums, level, position);
            if (cell.first != known) {
                known = cell.first;
                weight = moment = 0;
                for (size_t j = 0; j < cell.count; j++) {
                    weight += weights[cell.first - self->subset.first + j];
                    moment += moments[cell.first - self->subset.first + j];
                }
            }
            const size_t own = position - self->subset.first;
            const double others = fmax(weight - weights[own], 0) / weights[own];
            sums->sums[measurement * sums->levels + level] =
                (CellSum){(float)others,
                          (float)((moment - moments[own] - others * moments[own]) / weights[own])};
        }
    }
}

static void sum_group(void *context, size_t group, size_t worker) {
    const Summing *self = context;
    const Subset *subset = &self->subset;
    const Measurements *measurements = subset->measurements;
    const boed_noise *noise = measurements->noise;
    double *weights = (double *)self->scratch + 2 * worker * subset->count;
    double *moments = weights + subset->count;
    noise->log_likelihood(
        noise,
        measurements->observed + self->equal.order[self->equal.starts[group]] * noise->outputs,
        measurements->predictions + subset->first * noise->outputs, subset->count, moments);
    double peak = -INFINITY;
    for (size_t j = 0; j < subset->count; j++) {
        peak = moments[j] > peak ? moments[j] : peak;
    }
    for (size_t j = 0; j < subset->count; j++) {
        const bool matters = moments[j] - peak > -REACH;
        weights[j] = matters ? exp(moments[j] - peak) : exp(-REACH);
        moments[j] = weights[j] * (matters ? moments[j] - peak : -REACH);
    }
    share_sums(self, group, weights, moments);
}

static boed_status sum_by_host(Summing *self, Arena *arena) {
    const Subset *subset = &self->subset;
    self->scratch = arena_doubles(arena, 2 * subset->host->threads * subset->count);
    if (!equal_measurements_find(&self->equal, arena, subset)) {
        return BOED_OK;
    }
    const double cost = 10 * (double)(subset->count * (subset->measurements->noise->outputs + 1));
    return parallel_loop(subset->host, self->equal.groups, cost, sum_group, self);
}

boed_status cell_sums_find(const CellSums *self, Arena *arena) {
    const bool by_kernel = kernel_can_sum(self->measurements, self->spreads);
    KernelVariant variants[KERNEL_VARIANTS];
    kernel_variants(variants);
    boed_status status = BOED_OK;
    for (size_t first = 0; first < self->cells->count && status == BOED_OK && !arena->failed;) {
        Arena own = {0};
        Summing summing = {
            .sums = self,
            .subset = {self->host, self->measurements, first, cell_of(self, 0, first).count, NULL},
            .kernel = variants[0].weigh};
        status = by_kernel ? sum_by_kernel(&summing, &own) : sum_by_host(&summing, &own);
        first += summing.subset.count;
        arena->failed |= own.failed;
        arena_clear(&own);
    }
    return status;
}
