/* What the noise families have in common, and where each output's values lie. */
#ifndef BOED_ESTIMATORS_OUTPUT_STATISTICS_H
#define BOED_ESTIMATORS_OUTPUT_STATISTICS_H

#include "common/arena.h"

#include <boed/estimator.h>
#include <math.h>

static inline bool is_count(boed_family family) {
    return family == BOED_POISSON || family == BOED_BINOMIAL;
}

bool has_counts(const boed_noise *noise);

/* Whether the instrument has a limit, at which the output's measurements pile up. */
static inline bool is_censored(const boed_noise *noise, size_t output) {
    return noise->low && (isfinite(noise->low[output]) || isfinite(noise->high[output]));
}

/* Which limit `value` is at or past, if any. */
static inline boed_side side_of(const boed_noise *noise, size_t output, double value) {
    if (noise->low && value <= noise->low[output]) {
        return BOED_BELOW;
    }
    return noise->high && value >= noise->high[output] ? BOED_ABOVE : BOED_EXACT;
}

/* Whether adding a number to the output's center only adds it to the measurement. */
static inline bool can_shift(const boed_noise *noise, size_t output) {
    return !is_count(noise->families[output]) && !is_censored(noise, output);
}

/* Whether all the noise is normal, the same for every particle, and not censored. */
bool is_plain_normal(const boed_noise *noise);

/* The mean of a measurement. */
static inline double output_mean(boed_family family, const boed_prediction *prediction) {
    return family == BOED_BINOMIAL ? prediction->center * prediction->shape : prediction->center;
}

/* The same, kept within the output's limits. */
static inline double clipped_mean(const boed_noise *noise, size_t output,
                                  const boed_prediction *prediction) {
    const double mean = output_mean(noise->families[output], prediction);
    const boed_side side = side_of(noise, output, mean);
    return side == BOED_EXACT   ? mean
           : side == BOED_BELOW ? noise->low[output]
                                : noise->high[output];
}

/* Its standard deviation, made finite for heavy tails and positive for a count that is certain. */
double output_sd(boed_family family, const boed_prediction *prediction);

/* The Cholesky factor of the noise's correlation; NULL if it has none, or memory ran out. */
const double *correlation_factor(const boed_noise *noise, Arena *arena);

/* One output over the particles, in figures that a few wild runs do not move. */
typedef struct {
    double middle; /* The median of its means. */
    double noise;  /* The median of its standard deviations. */
    double width;  /* What its measurements' standard deviation would be, were they normal. */
} Spread;

/* One for each output; NULL if memory ran out. */
Spread *output_spreads(const boed_question *question, Arena *arena);

#endif
