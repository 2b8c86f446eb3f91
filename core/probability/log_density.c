#include "probability/log_density.h"

#include "base/special.h"
#include "probability/cholesky.h"
#include "probability/tails.h"

#include <math.h>

/* One output of many runs, and the log likelihoods that it adds to. */
typedef struct {
    const boed_prediction *predictions;
    size_t stride, count;
    double *results;
} Runs;

/* Each of these works out what depends on the scale and shape only when they change. A failed run,
 * or an overflow, may leave NaN, which in the end becomes minus infinity. */

static void add_normal(Runs runs, double observed) {
    double scale = NAN, constant = NAN;
    for (size_t i = 0; i < runs.count; i++) {
        const boed_prediction *run = &runs.predictions[i * runs.stride];
        if (run->scale != scale) {
            scale = run->scale;
            constant = -log(scale) - LOG_SQRT_2PI;
        }
        const double residual = (observed - run->center) / scale;
        runs.results[i] += constant - 0.5 * residual * residual;
    }
}

static void add_student(Runs runs, double observed) {
    double scale = NAN, df = NAN, log_scale = NAN, constant = NAN;
    for (size_t i = 0; i < runs.count; i++) {
        const boed_prediction *run = &runs.predictions[i * runs.stride];
        if (run->scale != scale) {
            scale = run->scale;
            log_scale = log(scale);
        }
        if (run->shape != df) {
            df = run->shape;
            constant = stirling_rest((df + 1) / 2) - stirling_rest(df / 2) +
                       (df - 1) / 2 * log1p(1 / df) - 0.5 - LOG_SQRT_2PI;
        }
        const double gap = fabs(observed - run->center), ratio = gap / scale * (gap / scale) / df;
        const double spread = isinf(ratio) ? 2 * (log(gap) - log_scale) - log(df) : log1p(ratio);
        runs.results[i] += constant - log_scale - (df + 1) / 2 * spread;
    }
}

/* count log(count / mean) + mean - count, which is 0 at best. Unlike the textbook's terms, it keeps
 * its digits for large counts (Loader, 2000). */
static inline double deviance(double count, double mean) {
    if (count == 0) {
        return mean;
    }
    const double excess = mean - count;
    const bool close = count > 1e4 && fabs(excess) < count / 2;
    return excess - count * (close ? log1p(excess / count) : log(mean / count));
}

static void add_poisson(Runs runs, double observed) {
    const double constant = observed < 0 ? NAN : -stirling_rest(observed);
    for (size_t i = 0; i < runs.count; i++) {
        runs.results[i] += constant - deviance(observed, runs.predictions[i * runs.stride].center);
    }
}

static void add_binomial(Runs runs, double observed) {
    double trials = NAN, constant = NAN;
    for (size_t i = 0; i < runs.count; i++) {
        const boed_prediction *run = &runs.predictions[i * runs.stride];
        if (run->shape != trials) {
            trials = run->shape;
            constant = observed < 0 || observed > trials
                           ? NAN
                           : stirling_rest(trials) - stirling_rest(observed) -
                                 stirling_rest(trials - observed);
        }
        runs.results[i] += constant - deviance(observed, trials * run->center) -
                           deviance(trials - observed, trials * (1 - run->center));
    }
}

/* The Cholesky factor of the measured outputs' correlation; the others become independent. */
static double *marginal_factor(const Outputs *outputs, const double *observed) {
    const size_t size = outputs->count;
    double *matrix = g_memdup2(outputs->correlation, size * size * sizeof *matrix);
    for (size_t i = 0; i < size; i++) {
        for (size_t j = 0; j < i; j++) {
            if (isnan(observed[i]) || isnan(observed[j])) {
                matrix[i * size + j] = 0;
            }
        }
    }
    cholesky(matrix, size);
    return matrix;
}

/* All the normal outputs of one experiment, when some are correlated. */
static void add_correlated(Runs runs, const Outputs *outputs, const double *observed) {
    const size_t size = outputs->count;
    double whitened[MAX_OUTPUTS], scales[MAX_OUTPUTS], constants[MAX_OUTPUTS];
    bool complete = true;
    for (size_t k = 0; k < size; k++) {
        complete &= !isnan(observed[k]);
        scales[k] = constants[k] = NAN;
    }
    g_autofree double *partial = complete ? NULL : marginal_factor(outputs, observed);
    const double *factor = complete ? outputs->factor : partial;
    for (size_t i = 0; i < runs.count; i++) {
        const boed_prediction *run = &runs.predictions[i * runs.stride];
        double sum = 0;
        for (size_t k = 0; k < size; k++) {
            const double *row = factor + k * size;
            whitened[k] = 0;
            if (isnan(observed[k]) || outputs->each[k].family != BOED_NORMAL) {
                continue;
            }
            if (run[k].scale != scales[k]) {
                scales[k] = run[k].scale;
                constants[k] = -log(scales[k] * row[k]) - LOG_SQRT_2PI;
            }
            double residual = (observed[k] - run[k].center) / scales[k];
            for (size_t j = 0; j < k; j++) {
                residual -= row[j] * whitened[j];
            }
            whitened[k] = residual / row[k];
            sum += constants[k] - 0.5 * whitened[k] * whitened[k];
        }
        runs.results[i] += sum;
    }
}

static void add_tail(Runs runs, boed_family family, double limit, boed_side side) {
    for (size_t i = 0; i < runs.count; i++) {
        const boed_prediction *run = &runs.predictions[i * runs.stride];
        runs.results[i] +=
            isnan(run->center) ? NAN : tail_log_probability(family, run, limit, side);
    }
}

/* One experiment's measured normal outputs, the exact ones first. */
typedef struct {
    size_t exact, count;
    size_t *outputs;
    double *factor; /* The Cholesky factor of their correlation. */
} Ordering;

static Ordering order_outputs(const Outputs *outputs, const double *observed,
                              const boed_side *sides) {
    Ordering self = {.outputs = g_new(size_t, outputs->count)};
    for (int censored = 0; censored < 2; censored++) {
        self.exact = self.count;
        for (size_t k = 0; k < outputs->count; k++) {
            if (!isnan(observed[k]) && outputs->each[k].family == BOED_NORMAL &&
                (sides[k] != BOED_EXACT) == censored) {
                self.outputs[self.count++] = k;
            }
        }
    }
    self.factor = g_new(double, self.count *self.count + 1);
    for (size_t i = 0; i < self.count; i++) {
        for (size_t j = 0; j < self.count; j++) {
            self.factor[i * self.count + j] =
                outputs->correlation[self.outputs[i] * outputs->count + self.outputs[j]];
        }
    }
    cholesky(self.factor, self.count);
    return self;
}

/* The log probability of the censored outputs, given the exact ones. `rest` holds what those leave
 * of each limit. Then each is independent of the others, or of all but one. */
static double censored_terms(const Ordering *order, const boed_side *sides, const double *rest) {
    double sum = 0;
    for (size_t i = order->exact; i < order->count; i++) {
        const double *row = order->factor + i * order->count;
        const double sign = -sides[order->outputs[i]];
        size_t j = order->exact;
        while (j < i && row[j] == 0) {
            j++;
        }
        if (j == i) {
            sum += normal_log_cdf(sign * rest[i] / row[i]);
            continue;
        }
        const double other_sign = -sides[order->outputs[j]], sd = hypot(row[i], row[j]);
        const double other = other_sign * rest[j] / order->factor[j * order->count + j];
        sum += tail_log_probability_of_pair(other, sign * rest[i] / sd,
                                            sign * other_sign * row[j] / sd) -
               normal_log_cdf(other);
    }
    return sum;
}

/* As add_correlated, when some are censored. */
static void add_correlated_tails(Runs runs, const Outputs *outputs, const double *observed,
                                 const boed_side *sides) {
    const Ordering order = order_outputs(outputs, observed, sides);
    double whitened[MAX_OUTPUTS];
    for (size_t r = 0; r < runs.count; r++) {
        const boed_prediction *run = &runs.predictions[r * runs.stride];
        for (size_t i = 0; i < order.count; i++) {
            const size_t k = order.outputs[i];
            const double *row = order.factor + i * order.count;
            whitened[i] = (observed[k] - run[k].center) / run[k].scale;
            for (size_t j = 0; j < MIN(i, order.exact); j++) {
                whitened[i] -= row[j] * whitened[j];
            }
            if (i < order.exact) {
                whitened[i] /= row[i];
                runs.results[r] -=
                    log(run[k].scale * row[i]) + LOG_SQRT_2PI + 0.5 * whitened[i] * whitened[i];
            }
        }
        runs.results[r] += censored_terms(&order, sides, whitened);
    }
    g_free(order.outputs);
    g_free(order.factor);
}

static void add_experiment(Runs runs, const Outputs *outputs, const double *observed,
                           const boed_side *given) {
    static void (*const add[])(Runs, double) = {[BOED_NORMAL] = add_normal,
                                                [BOED_STUDENT] = add_student,
                                                [BOED_POISSON] = add_poisson,
                                                [BOED_BINOMIAL] = add_binomial};
    double values[MAX_OUTPUTS];
    boed_side sides[MAX_OUTPUTS];
    bool normal_tails = false;
    for (size_t k = 0; k < outputs->count; k++) {
        const Output *output = &outputs->each[k];
        const bool stated = given && given[k] != BOED_EXACT;
        sides[k] = (boed_side)(stated ? given[k] : output_side(output, observed[k]));
        values[k] =
            stated ? observed[k] : CLAMP(observed[k], output->working_low, output->working_high);
        normal_tails |= sides[k] != BOED_EXACT && output->family == BOED_NORMAL;
    }
    if (outputs->factor && normal_tails) {
        add_correlated_tails(runs, outputs, values, sides);
    } else if (outputs->factor) {
        add_correlated(runs, outputs, observed);
    }
    for (size_t k = 0; k < outputs->count; k++, runs.predictions++) {
        const boed_family family = outputs->each[k].family;
        if (isnan(values[k]) || (outputs->factor && family == BOED_NORMAL)) {
            continue;
        }
        if (sides[k] == BOED_EXACT) {
            add[family](runs, values[k]);
        } else {
            add_tail(runs, family, values[k], sides[k]);
        }
    }
}

void log_density(const Outputs *outputs, size_t width, const double *observed,
                 const boed_side *sides, const boed_prediction *predictions, size_t count,
                 double *results) {
    for (size_t i = 0; i < count; i++) {
        results[i] = 0;
    }
    for (size_t k = 0; k < width; k += outputs->count) {
        add_experiment((Runs){predictions + k, width, count, results}, outputs, observed + k,
                       sides ? sides + k : NULL);
    }
    for (size_t i = 0; i < count; i++) {
        if (isnan(results[i]) || isnan(predictions[i * width].center)) {
            results[i] = -INFINITY;
        }
    }
}
