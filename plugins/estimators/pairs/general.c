/* Any noise, through the host's likelihood. Counts repeat, so equal measurements share the work. */
#include "../shared/work.h"
#include "rivals.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double NEGLIGIBLE = 40; /* In nats below the likeliest particle. */

typedef struct {
    const Panel *panel;
    size_t *order;  /* The panel's trials, with equal measurements together. */
    size_t *starts; /* Where each such group begins in that order, and then where the last ends. */
    double *fits;   /* For each worker, a log likelihood for each particle. */
} Groups;

static int compare_measurements(const void *left, const void *right, void *context) {
    const Trials *trials = context;
    const size_t outputs = trials->noise->outputs;
    return memcmp(trials->observed + *(const size_t *)left * outputs,
                  trials->observed + *(const size_t *)right * outputs, outputs * sizeof(double));
}

static Rivals add_up(const double *fits, size_t count, size_t skipped) {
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
    return (Rivals){peak + log(sum), peak + moment / sum};
}

static void sum_group(void *context, size_t group, size_t worker) {
    const Groups *self = context;
    const Panel *panel = self->panel;
    const Trials *trials = panel->trials;
    const boed_noise *noise = trials->noise;
    double *fits = self->fits + worker * panel->count;
    noise->log_likelihood(noise,
                          trials->observed + self->order[self->starts[group]] * noise->outputs,
                          trials->predictions + panel->first * noise->outputs, panel->count, fits);
    const Rivals all = add_up(fits, panel->count, SIZE_MAX);
    for (size_t i = self->starts[group]; i < self->starts[group + 1]; i++) {
        const size_t trial = self->order[i];
        const size_t own = trial / trials->draws - panel->first;
        const double share = exp(fits[own] - all.log_sum);
        /* Taking away most of a sum would leave only its rounding error. */
        panel->rivals[trial] = share < 0.5 ? (Rivals){all.log_sum + log1p(-share),
                                                      (all.mean - share * fits[own]) / (1 - share)}
                                           : add_up(fits, panel->count, own);
    }
}

boed_status rivals_by_host(const Panel *panel, Pool *pool) {
    const Trials *trials = panel->trials;
    const size_t count = panel->count * trials->draws;
    Groups self = {.panel = panel,
                   .order = pool_take(pool, count, sizeof(size_t)),
                   .starts = pool_take(pool, count + 1, sizeof(size_t)),
                   .fits = pool_doubles(pool, panel->host->threads * panel->count)};
    if (pool->failed) {
        return BOED_OK;
    }
    for (size_t i = 0; i < count; i++) {
        self.order[i] = panel->first * trials->draws + i;
    }
    qsort_r(self.order, count, sizeof(size_t), compare_measurements, (void *)trials);
    size_t groups = 1;
    for (size_t i = 1; i < count; i++) {
        if (compare_measurements(&self.order[i - 1], &self.order[i], (void *)trials) != 0) {
            self.starts[groups++] = i;
        }
    }
    self.starts[groups] = count;
    const double cost = 10 * (double)(panel->count * (trials->noise->outputs + 1));
    return work_through(panel->host, groups, cost, sum_group, &self);
}
