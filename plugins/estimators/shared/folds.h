/* Cross-fitting: a density scores only particles that it was not fitted to, or it bounds nothing.
 * Folds are runs of neighbours, since those are what a Sobol sequence spreads evenly. */
#ifndef BOED_ESTIMATORS_FOLDS_H
#define BOED_ESTIMATORS_FOLDS_H

#include <math.h>
#include <stddef.h>

enum { FOLDS = 4 };

typedef struct {
    size_t first, end; /* The particles that it scores. */
    size_t count;      /* Of all particles. */
} Fold;

static inline Fold fold_at(size_t index, size_t count) {
    return (Fold){index * count / FOLDS, (index + 1) * count / FOLDS, count};
}

static inline size_t fold_of(size_t particle, size_t count) {
    return (FOLDS * (particle + 1) - 1) / count;
}

/* How many particles it may be fitted to, and the i-th of them. */
static inline size_t fold_others(Fold fold) {
    return fold.count - (fold.end - fold.first);
}

static inline size_t fold_other(Fold fold, size_t i) {
    return (fold.end + i) % fold.count;
}

/* The log of (1 - share) exp(main) + share exp(fallback). A fitted density that gives a little of
 * its mass to a broad one cannot be ruined by one particle that it missed. */
static inline double defensive_mixture(double main, double fallback, double share) {
    const double a = main + log1p(-share);
    const double b = fallback + log(share);
    return isnan(a) ? b : fmax(a, b) + log1p(exp(-fabs(a - b)));
}

/* The log density of the standard multivariate Cauchy at a squared distance from its centre. */
double cauchy_log_density(double distance, size_t dimensions);

#endif
