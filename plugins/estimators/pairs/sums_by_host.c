#include "sums_by_host.h"

#include "../shared/parallel_loop.h"
#include "equal_measurements.h"

#include <math.h>

static const double NEGLIGIBLE = 40; /* In nats below the likeliest particle. */

typedef struct {
    const Subset *subset;
    EqualMeasurements equal;
    double *fits; /* For each worker, a log likelihood for each particle. */
} Groups;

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
        noise,
        measurements->observed + self->equal.order[self->equal.starts[group]] * noise->outputs,
        measurements->predictions + subset->first * noise->outputs, subset->count, fits);
    const PairSum all = add_up(fits, subset->count, SIZE_MAX);
    for (size_t i = self->equal.starts[group]; i < self->equal.starts[group + 1]; i++) {
        const size_t measurement = self->equal.order[i];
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
    Groups self = {.subset = subset,
                   .fits = arena_doubles(arena, subset->host->threads * subset->count)};
    if (!equal_measurements_find(&self.equal, arena, subset)) {
        return BOED_OK;
    }
    const double cost = 10 * (double)(subset->count * (subset->measurements->noise->outputs + 1));
    return parallel_loop(subset->host, self.equal.groups, cost, sum_group, &self);
}
