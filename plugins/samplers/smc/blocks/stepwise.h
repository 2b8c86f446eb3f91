/* Least squares on a few of many features, chosen one by one for as long as each clearly helps. */
#ifndef BOED_SAMPLERS_STEPWISE_H
#define BOED_SAMPLERS_STEPWISE_H

#include <stddef.h>

enum { MOST_FEATURES = 200, MOST_CHOSEN = 24 };

typedef struct {
    size_t count;
    size_t features[MOST_CHOSEN];
    double coefficients[MOST_CHOSEN];
} SparseFit;

/* Sums over some points. The first feature is the constant 1, and is always chosen. */
typedef struct {
    size_t features, stride; /* How many may be chosen, and the length of a row of `gram`. */
    const double *gram;      /* Of the features' products. */
    const double *products;  /* Of each feature times the value. */
    double squares;          /* Of the value. */
    double independent;      /* What the points are worth. */
} Sums;

void stepwise_fit(SparseFit *fit, const Sums *sums);

static inline double sparse_value(const SparseFit *fit, const double *features) {
    double sum = 0;
    for (size_t k = 0; k < fit->count; k++)
        sum += fit->coefficients[k] * features[fit->features[k]];
    return sum;
}

#endif
