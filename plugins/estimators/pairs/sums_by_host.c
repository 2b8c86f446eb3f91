#include "sums_by_host.h"

#include "../shared/parallel_loop.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double NEGLIGIBLE = 40; /* In nats below the likeliest particle. */

typedef struct {
    const Subset *subset;
    size_t *order;  /* The subset's measurements, with equal ones together. */
    size_t *starts; /* Where each such group begins in that order, and then where the last ends. */
    double *fits;   /* For each worker, a log likelihood for each particle. */
} Groups;

static int compare_measurements(const void *left, const void *right, void *context) {
    const Measurements *measurements = context;
    const size_t outputs = measurements->noise->outputs;
    return memcmp(measurements->observed + *(const size_t *)left * outputs,
                  measurements->observed + *(const size_t *)right * outputs,
                  outputs * sizeof(double));
}

static PairSum add_up(const double *fits, size_t count, size_t skipped) {
    double peak = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        peak = i != skipped && fits[i] > peak ? fits[i] : peak;
    }
    double sum = 0;
    double moment = 0;
    for (size_t i = 0; i < count; i++) {
        const double x = fits[i] - peak;
        if (i != skipped && x > -NEGLIGIBLE) {
            const double weight = exp(x);
            sum += weight;
            moment += x * weight;
        }
    }
    return (PairSum){peak + log(sum), peak + moment / sum};
}

static void sum_group(void *context, size_t group, size_t worker) {
    const Groups *self = context;
    const Subset *subset = self->subset;
    const Measurements *measurements = subset->measurements;
    const boed_noise *noise = measurements->noise;
    double *fits = self->fits + worker * subset->count;
    noise->log_likelihood(
        noise, measurements->observed + self->order[self->starts[group]] * noise->outputs,
        measurements->predictions + subset->first * noise->outputs, subset->count, fits);
    const PairSum all = add_up(fits, subset->count, SIZE_MAX);
    for (size_t i = self->starts[group]; i < self->starts[group + 1]; i++) {
        const size_t measurement = self->order[i];
        const size_t own = measurement / measurements->draws - subset->first;
        const double share = exp(fits[own] - all.log_sum);
        /* Taking away most of a sum would leave only its rounding error. */
        subset->sums[measurement] = share < 0.5
                                        ? (PairSum){all.log_sum + log1p(-share),
                                                    (all.mean - share * fits[own]) / (1 - share)}
                                        : add_up(fits, subset->count, own);
    }
}

boed_status sums_by_host(const Subset *subset, Arena *arena) {
    const Measurements *measurements = subset->measurements;
    const size_t count = subset->count * measurements->draws;
    Groups self = {.subset = subset,
                   .order = arena_take(arena, count, sizeof(size_t)),
                   .starts = arena_take(arena, count + 1, sizeof(size_t)),
                   .fits = arena_doubles(arena, subset->host->threads * subset->count)};
    if (arena->failed) {
        return BOED_OK;
    }
    for (size_t i = 0; i < count; i++) {
        self.order[i] = subset->first * measurements->draws + i;
    }
    qsort_r(self.order, count, sizeof(size_t), compare_measurements, (void *)measurements);
    size_t groups = 1;
    for (size_t i = 1; i < count; i++) {
        if (compare_measurements(&self.order[i - 1], &self.order[i], (void *)measurements) != 0) {
            self.starts[groups++] = i;
        }
    }
    self.starts[groups] = count;
    const double cost = 10 * (double)(subset->count * (measurements->noise->outputs + 1));
    return parallel_loop(subset->host, groups, cost, sum_group, &self);
}
