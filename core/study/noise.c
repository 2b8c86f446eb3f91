#include "study/correlation.h"
#include "study/limit.h"
#include "study/output.h"
#include "study/special.h"

#include <float.h>
#include <math.h>
#include <string.h>

typedef struct {
    boed_noise public;
    const Outputs *outputs;
    boed_family *families;
    double *correlation;
} Noise;

/* One output of many runs, and the log likelihoods that it adds to. */
typedef struct {
    const boed_prediction *predictions;
    size_t stride, count;
    double *results;
} Runs;

/* Each of these works out what depends on the scale and shape only when they change. A failed run,
 * or an overflow, may leave NaN, which log_likelihood turns into minus infinity. */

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
    if (count == 0)
        return mean;
    const double excess = mean - count;
    const bool close = count > 1e4 && fabs(excess) < count / 2;
    return excess - count * (close ? log1p(excess / count) : log(mean / count));
}

static void add_poisson(Runs runs, double observed) {
    const double constant = observed < 0 ? NAN : -stirling_rest(observed);
    for (size_t i = 0; i < runs.count; i++)
        runs.results[i] += constant - deviance(observed, runs.predictions[i * runs.stride].center);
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
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j < i; j++)
            if (isnan(observed[i]) || isnan(observed[j]))
                matrix[i * size + j] = 0;
    cholesky(matrix, size);
    return matrix;
}

/* All the normal outputs of one experiment, when some are correlated. */
static void add_correlated(Runs runs, const Outputs *outputs, const double *observed) {
    const size_t size = outputs->count;
    bool complete = true;
    for (size_t k = 0; k < size; k++)
        complete &= !isnan(observed[k]);
    g_autofree double *partial = complete ? NULL : marginal_factor(outputs, observed);
    const double *factor = complete ? outputs->factor : partial;
    double whitened[MAX_OUTPUTS], scales[MAX_OUTPUTS], constants[MAX_OUTPUTS];
    for (size_t i = 0; i < runs.count; i++) {
        const boed_prediction *run = &runs.predictions[i * runs.stride];
        double sum = 0;
        for (size_t k = 0; k < size; k++) {
            const double *row = factor + k * size;
            whitened[k] = 0;
            if (isnan(observed[k]) || outputs->each[k].family != BOED_NORMAL)
                continue;
            if (i == 0 || run[k].scale != scales[k]) {
                scales[k] = run[k].scale;
                constants[k] = -log(scales[k] * row[k]) - LOG_SQRT_2PI;
            }
            double residual = (observed[k] - run[k].center) / scales[k];
            for (size_t j = 0; j < k; j++)
                residual -= row[j] * whitened[j];
            whitened[k] = residual / row[k];
            sum += constants[k] - 0.5 * whitened[k] * whitened[k];
        }
        runs.results[i] += sum;
    }
}

static void log_likelihood(const boed_noise *noise, const double *observed,
                           const boed_prediction *predictions, size_t count, double *results) {
    static void (*const add[])(Runs, double) = {[BOED_NORMAL] = add_normal,
                                                [BOED_STUDENT] = add_student,
                                                [BOED_POISSON] = add_poisson,
                                                [BOED_BINOMIAL] = add_binomial};
    const Outputs *outputs = ((const Noise *)noise)->outputs;
    for (size_t i = 0; i < count; i++)
        results[i] = 0;
    for (size_t k = 0; k < noise->outputs; k++) {
        const Runs runs = {predictions + k, noise->outputs, count, results};
        if (outputs->factor && k % outputs->count == 0)
            add_correlated(runs, outputs, observed + k);
        if (!isnan(observed[k]) && !(outputs->factor && noise->families[k] == BOED_NORMAL))
            add[noise->families[k]](runs, observed[k]);
    }
    for (size_t i = 0; i < count; i++)
        if (isnan(results[i]) || isnan(predictions[i * noise->outputs].center))
            results[i] = -INFINITY;
}

/* `draw` is a normal score for a normal output, and otherwise a uniform. */
static inline double measure(const Output *output, const boed_prediction *run, double draw) {
    if (isnan(run->center))
        return NAN;
    if (output->family == BOED_POISSON)
        return poisson_quantile(run->center, draw);
    if (output->family == BOED_BINOMIAL)
        return binomial_quantile(run->shape, run->center, draw);
    if (output->family == BOED_STUDENT)
        draw = output->student && run->shape == output->shape.value
                   ? sinh(curve_value(output->student, normal_quantile(draw)))
                   : student_value(run->shape, normal_quantile(draw));
    const double value = run->center + run->scale * draw;
    return CLAMP(value, -DBL_MAX, DBL_MAX);
}

static void simulate(const boed_noise *noise, const boed_prediction *prediction,
                     const double *uniforms, double *observed) {
    const Outputs *outputs = ((const Noise *)noise)->outputs;
    const size_t size = outputs->count;
    for (size_t k = 0; k < noise->outputs; k++)
        observed[k] =
            noise->families[k] == BOED_NORMAL ? normal_quantile(uniforms[k]) : uniforms[k];
    for (size_t start = 0; start < noise->outputs; start += size) {
        double *draws = observed + start;
        /* Backwards, as each output reads the draws before it. */
        for (size_t k = size; k-- > 0;) {
            double draw = outputs->factor ? 0 : draws[k];
            for (size_t j = 0; outputs->factor && j <= k; j++)
                draw += outputs->factor[k * size + j] * draws[j];
            draws[k] = measure(&outputs->each[k], &prediction[start + k], draw);
        }
    }
}

boed_noise *noise_new(const Outputs *outputs, size_t copies) {
    const size_t size = outputs->count, total = size * copies;
    Noise *self = g_new0(Noise, 1);
    self->outputs = outputs;
    self->families = g_new(boed_family, total);
    self->correlation = outputs->correlation ? g_new0(double, total *total) : NULL;
    bool constant = true;
    for (size_t i = 0; i < total; i++) {
        const size_t k = i % size;
        self->families[i] = outputs->each[k].family;
        constant &= !outputs->each[k].scale.varies && !outputs->each[k].shape.varies;
        if (self->correlation)
            memcpy(self->correlation + i * total + i - k, outputs->correlation + k * size,
                   size * sizeof(double));
    }
    self->public = (boed_noise){.size = sizeof(boed_noise),
                                .outputs = total,
                                .families = self->families,
                                .correlation = self->correlation,
                                .constant = constant,
                                .simulate = simulate,
                                .log_likelihood = log_likelihood};
    return &self->public;
}

void noise_free(boed_noise *noise) {
    Noise *self = (Noise *)noise;
    if (!self)
        return;
    g_free(self->families);
    g_free(self->correlation);
    g_free(self);
}

double noise_ceiling(const boed_noise *noise, const double *observed,
                     const boed_prediction *prediction) {
    const Outputs *outputs = ((const Noise *)noise)->outputs;
    g_autofree boed_prediction *best = g_memdup2(prediction, noise->outputs * sizeof *best);
    for (size_t k = 0; k < noise->outputs; k++) {
        const Output *output = &outputs->each[k % outputs->count];
        if (isnan(observed[k]))
            continue;
        if (output->scale.varies)
            return INFINITY;
        /* Student's peak rises with df; successes are likeliest when every trial is one. */
        if (output->shape.varies)
            best[k].shape = output->family == BOED_STUDENT ? 1e15 : observed[k];
        best[k].center = observed[k];
        if (output->family == BOED_BINOMIAL)
            best[k].center /= fmax(best[k].shape, 1);
    }
    double ceiling = 0;
    log_likelihood(noise, observed, best, 1, &ceiling);
    return ceiling;
}
