#include "view.h"

#include "common/gaussian.h"
#include "common/linalg.h"
#include "common/principal.h"

#include <string.h>

enum { FEW_OUTPUTS = 6, MOST_KEPT = 12 };
static const double REACH = 6;          /* In widths: beyond it, values grow as their logarithm. */
static const double LEAST_SIGNAL = 0.1; /* The variance, over the noise's, of a kept component. */

/* Maps a value to units of the noise, one to one, and adds the log of the map's slope. */
static double tame(const View *view, size_t output, double value, double *log_slope) {
    const Spread *spread = &view->spreads[output];
    if (is_count(view->trials->noise->families[output])) {
        value -= spread->middle;
    }
    /* The unit is the noise, unless squares would then overflow. */
    const double unit = fmax(spread->noise, 1e-50 * spread->width);
    const double widths = fabs(value) / spread->width;
    *log_slope -= log(unit);
    if (widths <= REACH) {
        return value / unit;
    }
    const double excess = log(fabs(value)) - log(spread->width) - log(REACH);
    *log_slope -= excess;
    return copysign(REACH * (1 + excess) * (spread->width / unit), value);
}

/* Fills `values` with a trial's tamed outputs. A count is spread evenly over the unit around it:
 * on average its log density is then at most its log probability, which keeps the upper bound. */
static double tame_trial(const View *view, size_t trial, double *values) {
    const boed_question *question = view->question;
    const boed_noise *noise = question->noise;
    if (has_counts(noise)) {
        question->host->uniform(boed_substream(question->stream, STREAM_ROUNDING), trial, values,
                                noise->outputs);
    }
    double log_slope = 0;
    for (size_t k = 0; k < noise->outputs; k++) {
        const double rounding = is_count(noise->families[k]) ? values[k] - 0.5 : 0;
        const double value = view->trials->observed[trial * noise->outputs + k];
        values[k] = tame(view, k, value + rounding, &log_slope);
    }
    return log_slope;
}

/* The first half of the scratch becomes the components of a trial. */
static double rotate_trial(View *view, size_t trial) {
    const size_t outputs = view->trials->noise->outputs;
    double *values = view->scratch + outputs;
    double log_slope = tame_trial(view, trial, values);
    if (view->correlation) {
        solve_lower(view->correlation, outputs, values);
        log_slope -= log_determinant(view->correlation, outputs);
    }
    for (size_t k = 0; k < outputs; k++) {
        view->scratch[k] = dot(view->axes + k * outputs, values, outputs);
    }
    return log_slope;
}

/* The axes are those of the predictions, which have far fewer than the noise has. */
static bool find_axes(View *view, Pool *pool, Fold fold, size_t count) {
    const boed_noise *noise = view->trials->noise;
    const size_t outputs = noise->outputs;
    double *means = pool_doubles(pool, count * outputs);
    for (size_t i = 0; means && i < count; i++) {
        const boed_prediction *row = view->trials->predictions + fold_other(fold, i) * outputs;
        for (size_t k = 0; k < outputs; k++) {
            double unused = 0;
            means[i * outputs + k] =
                tame(view, k, output_mean(noise->families[k], &row[k]), &unused);
        }
        if (view->correlation) {
            solve_lower(view->correlation, outputs, means + i * outputs);
        }
    }
    return means && principal_axes(means, count, outputs, view->axes, view->variances);
}

bool view_fit(View *view, Pool *pool, Fold fold, size_t count) {
    const size_t outputs = view->trials->noise->outputs;
    view->kept = outputs;
    if (outputs <= FEW_OUTPUTS) {
        return true;
    }
    view->axes = pool_doubles(pool, outputs * outputs);
    view->variances = pool_doubles(pool, outputs);
    view->scratch = pool_doubles(pool, 2 * outputs);
    view->correlation = correlation_factor(view->trials->noise, pool);
    if (pool->failed || !find_axes(view, pool, fold, count)) {
        return false;
    }
    view->kept = 1;
    while (view->kept < MOST_KEPT && view->kept < outputs &&
           view->variances[view->kept] > LEAST_SIGNAL) {
        view->kept++;
    }
    memset(view->variances, 0, outputs * sizeof(double));
    for (size_t i = 0; i < count; i++) {
        rotate_trial(view, fold_other(fold, i) * view->trials->draws);
        for (size_t k = 0; k < outputs; k++) {
            view->variances[k] += view->scratch[k] * view->scratch[k] / (double)count;
        }
    }
    return true;
}

double view_trial(View *view, size_t trial, double *point) {
    if (!view->axes) {
        return tame_trial(view, trial, point);
    }
    double log_density = rotate_trial(view, trial);
    memcpy(point, view->scratch, view->kept * sizeof(double));
    for (size_t k = view->kept; k < view->trials->noise->outputs; k++) {
        const double variance = view->variances[k];
        log_density -=
            0.5 * (LOG_TWO_PI + log(variance) + view->scratch[k] * view->scratch[k] / variance);
    }
    return log_density;
}
