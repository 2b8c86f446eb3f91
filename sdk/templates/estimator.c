/* A boed estimator: it bounds the expected information gain of a design. See <boed/estimator.h>.
 *
 * This one is nested Monte Carlo. It simulates a measurement from each particle, and asks how much
 * better that particle explains it than a group of particles does on average. The mean log ratio is
 * a lower bound if the group includes the particle itself, and an upper bound if not. */
#include <boed/estimator.h>
#include <math.h>
#include <stdlib.h>

static const boed_option options[] = {
    {.name = "group",
     .type = BOED_INTEGER,
     .fallback = "1024",
     .low = 2,
     .high = 1e6,
     .help = "Particles to compare each measurement with"},
    {0},
};

typedef struct {
    double count, mean, squares;
} Average;

static void add(Average *average, double value) {
    const double gap = value - average->mean;
    average->count++;
    average->mean += gap / average->count;
    average->squares += gap * (value - average->mean);
}

static double standard_error(const Average *average) {
    return sqrt(average->squares / (average->count - 1) / average->count);
}

/* The log of the mean of exp(logs), without the one at `skipped` if that is below `count`. */
static double log_mean(const double *logs, size_t count, size_t skipped) {
    double largest = -INFINITY, sum = 0;
    for (size_t i = 0; i < count; i++) {
        largest = i != skipped && logs[i] > largest ? logs[i] : largest;
    }
    for (size_t i = 0; i < count; i++) {
        sum += i != skipped ? exp(logs[i] - largest) : 0;
    }
    return largest + log(sum / (double)(skipped < count ? count - 1 : count));
}

static boed_status estimate(void *self, const boed_question *question, boed_score *score) {
    (void)self;
    const boed_host *host = question->host;
    const boed_noise *noise = question->noise;
    const size_t count = question->count, outputs = noise->outputs;
    const size_t group = (size_t)fmin(host->number(host, "group"), (double)count);
    double *uniforms = malloc((2 * outputs + group) * sizeof(double));
    if (!uniforms) {
        return boed_fail(host, "out of memory");
    }
    double *observed = uniforms + outputs, *logs = observed + outputs;

    Average lower = {0}, upper = {0};
    for (size_t i = 0; i < count && !host->cancelled(host); i++) {
        host->uniform(question->stream, i, uniforms, outputs);
        noise->simulate(noise, question->predictions + i * outputs, uniforms, observed);
        const size_t first = i + group <= count ? i : count - group, own = i - first;
        noise->log_likelihood(noise, observed, question->predictions + first * outputs, group,
                              logs);
        add(&lower, logs[own] - log_mean(logs, group, group));
        add(&upper, logs[own] - log_mean(logs, group, own));
    }
    free(uniforms);

    score->eig = score->lower = lower.mean;
    score->lower_se = standard_error(&lower);
    if (isfinite(upper.mean)) {
        score->upper = upper.mean;
        score->upper_se = standard_error(&upper);
    }
    return host->cancelled(host) ? BOED_CANCELLED : BOED_OK;
}

BOED_ESTIMATOR(.name = "@NAME@", .summary = "Nested Monte Carlo", .options = options,
               .flags = BOED_HEEDS_LIMITS, .estimate = estimate)
