/* What the noise families have in common, and where each output's values lie. */
#ifndef BOED_ESTIMATORS_OUTPUT_STATISTICS_H
#define BOED_ESTIMATORS_OUTPUT_STATISTICS_H

#include "common/arena.h"

#include <boed/estimator.h>

static inline bool is_count(boed_family family) {
    return family == BOED_POISSON || family == BOED_BINOMIAL;
}

bool has_counts(const boed_noise *noise);

/* The mean of a measurement. */
static inline double output_mean(boed_family family, const boed_prediction *prediction) {
    return family == BOED_BINOMIAL ? prediction->center * prediction->shape : prediction->center;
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
