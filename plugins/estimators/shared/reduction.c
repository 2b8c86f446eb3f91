#include "reduction.h"

#include "common/gaussian.h"
#include "common/linalg.h"
#include "common/principal.h"

#include <string.h>

enum { FEW_OUTPUTS = 6, MOST_KEPT = 12 };
static const double REACH = 6;          /* In widths: beyond it, values grow as their logarithm. */
static const double LEAST_SIGNAL = 0.1; /* The variance, over the noise's, of a kept component. */

/* Maps a value to units of the noise, one to one, and adds the log of the map's slope. */
static double compress(const Reduction *reduction, size_t output, double value, double *log_slope) {
    const Spread *spread = &reduction->spreads[output];
    if (!can_shift(reduction->measurements->noise, output)) {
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

/* A count is spread evenly over the unit around it, and a value at a limit over half a normal
 * beyond. Less that spread's own log density, the log density of the result is on average at most
 * the log probability of the value, which keeps the upper bound. */
static double make_continuous(const Reduction *reduction, size_t output, double value,
                              double uniform, double *log_slope) {
    const boed_noise *noise = reduction->question->noise;
    const boed_side side = side_of(noise, output, value);
    if (side == BOED_EXACT) {
        return is_count(noise->families[output]) ? value + (uniform - 0.5) : value;
    }
    const double width = reduction->spreads[output].width;
    const double score = -reduction->question->host->normal_quantile(uniform / 2);
    *log_slope += (score * score + LOG_TWO_PI) / 2 + log(width / 2);
    return value + side * score * width;
}

/* Fills `values` with a measurement's compressed outputs. */
static double compress_measurement(const Reduction *reduction, size_t measurement, double *values) {
    const boed_question *question = reduction->question;
    const boed_noise *noise = question->noise;
    if (has_counts(noise) || noise->low) {
        question->host->uniform(boed_substream(question->stream, STREAM_ROUNDING), measurement,
                                values, noise->outputs);
    }
    double log_slope = 0;
    for (size_t k = 0; k < noise->outputs; k++) {
        const double value = reduction->measurements->observed[measurement * noise->outputs + k];
        values[k] = make_continuous(reduction, k, value, values[k], &log_slope);
        values[k] = compress(reduction, k, values[k], &log_slope);
    }
    return log_slope;
}

/* The first half of the scratch becomes the components of a measurement. */
static double rotate_measurement(Reduction *reduction, size_t measurement) {
    const size_t outputs = reduction->measurements->noise->outputs;
    double *values = reduction->scratch + outputs;
    double log_slope = compress_measurement(reduction, measurement, values);
    if (reduction->correlation) {
        solve_lower(reduction->correlation, outputs, values);
        log_slope -= log_determinant(reduction->correlation, outputs);
    }
    for (size_t k = 0; k < outputs; k++) {
        reduction->scratch[k] = dot(reduction->axes + k * outputs, values, outputs);
    }
    return log_slope;
}

/* The axes are those of the predictions, which have far fewer than the noise has. */
static bool find_axes(Reduction *reduction, Arena *arena, Fold fold, size_t count) {
    const boed_noise *noise = reduction->measurements->noise;
    const size_t outputs = noise->outputs;
    double *means = arena_doubles(arena, count * outputs);
    for (size_t i = 0; means && i < count; i++) {
        const boed_prediction *row =
            reduction->measurements->predictions + fold_other(fold, i) * outputs;
        for (size_t k = 0; k < outputs; k++) {
            double unused = 0;
            means[i * outputs + k] =
                compress(reduction, k, clipped_mean(noise, k, &row[k]), &unused);
        }
        if (reduction->correlation) {
            solve_lower(reduction->correlation, outputs, means + i * outputs);
        }
    }
    return means && principal_axes(means, count, outputs, reduction->axes, reduction->variances);
}

bool reduction_fit(Reduction *reduction, Arena *arena, Fold fold, size_t count) {
    const size_t outputs = reduction->measurements->noise->outputs;
    reduction->kept = outputs;
    if (outputs <= FEW_OUTPUTS) {
        return true;
    }
    reduction->axes = arena_doubles(arena, outputs * outputs);
    reduction->variances = arena_doubles(arena, outputs);
    reduction->scratch = arena_doubles(arena, 2 * outputs);
    reduction->correlation = correlation_factor(reduction->measurements->noise, arena);
    if (arena->failed || !find_axes(reduction, arena, fold, count)) {
        return false;
    }
    reduction->kept = 1;
    while (reduction->kept < MOST_KEPT && reduction->kept < outputs &&
           reduction->variances[reduction->kept] > LEAST_SIGNAL) {
        reduction->kept++;
    }
    memset(reduction->variances, 0, outputs * sizeof(double));
    for (size_t i = 0; i < count; i++) {
        rotate_measurement(reduction, fold_other(fold, i) * reduction->measurements->draws);
        for (size_t k = 0; k < outputs; k++) {
            reduction->variances[k] +=
                reduction->scratch[k] * reduction->scratch[k] / (double)count;
        }
    }
    return true;
}

double reduction_apply(Reduction *reduction, size_t measurement, double *point) {
    if (!reduction->axes) {
        return compress_measurement(reduction, measurement, point);
    }
    double log_density = rotate_measurement(reduction, measurement);
    memcpy(point, reduction->scratch, reduction->kept * sizeof(double));
    for (size_t k = reduction->kept; k < reduction->measurements->noise->outputs; k++) {
        const double variance = reduction->variances[k];
        log_density -= 0.5 * (LOG_TWO_PI + log(variance) +
                              reduction->scratch[k] * reduction->scratch[k] / variance);
    }
    return log_density;
}
