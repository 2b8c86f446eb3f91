#include "probability/log_density.h"

#include "base/special.h"
#include "probability/cholesky.h"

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

void log_density(const Outputs *outputs, size_t width, const double *observed,
                 const boed_prediction *predictions, size_t count, double *results) {
    static void (*const add[])(Runs, double) = {[BOED_NORMAL] = add_normal,
                                                [BOED_STUDENT] = add_student,
                                                [BOED_POISSON] = add_poisson,
                                                [BOED_BINOMIAL] = add_binomial};
    for (size_t i = 0; i < count; i++) {
        results[i] = 0;
    }
    for (size_t k = 0; k < width; k++) {
        const boed_family family = outputs->each[k % outputs->count].family;
        const Runs runs = {predictions + k, width, count, results};
        if (outputs->factor && k % outputs->count == 0) {
            add_correlated(runs, outputs, observed + k);
        }
        if (!isnan(observed[k]) && !(outputs->factor && family == BOED_NORMAL)) {
            add[family](runs, observed[k]);
        }
    }
    for (size_t i = 0; i < count; i++) {
        if (isnan(results[i]) || isnan(predictions[i * width].center)) {
            results[i] = -INFINITY;
        }
    }
}
