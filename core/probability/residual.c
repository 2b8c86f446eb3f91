#include "probability/residual.h"

#include "base/special.h"
#include "probability/tails.h"

#include <glib.h>
#include <math.h>

/* A score beyond this would overflow when squared. An impossible count gets it too. */
static const double greatest_score = 1e150;

/* The score of `observed` under one run. A count's own probability is split evenly between the two
 * tails, by scoring it both with and without that: `strictly` picks which. */
static double run_score(boed_family family, const boed_prediction *run, double observed,
                        bool strictly) {
    const double score = tail_score(family, run, observed - strictly);
    return CLAMP(score, -greatest_score, greatest_score);
}

double noise_residual(const boed_noise *noise, size_t output, double observed,
                      const boed_prediction *predictions, size_t count) {
    const boed_family family = noise->families[output];
    const int sides = family == BOED_POISSON || family == BOED_BINOMIAL ? 2 : 1;
    /* Below and above `observed`. Terms that would underflow are summed as logarithms. */
    double tails[2] = {0, 0}, log_tails[2] = {-INFINITY, -INFINITY}, terms = 0;
    for (size_t i = 0; i < count; i++) {
        const boed_prediction *run = &predictions[i * noise->outputs + output];
        for (int side = 0; side < sides && !isnan(run->center); side++) {
            const double score = run_score(family, run, observed, side);
            const bool upper = score > 0, deep = fabs(score) > 30;
            const double tail = deep ? 0 : normal_cdf(-fabs(score));
            if (deep) {
                log_tails[upper] = log_add(log_tails[upper], normal_log_cdf(-fabs(score)));
            }
            tails[upper] += tail;
            tails[!upper] += 1 - tail;
            terms++;
        }
    }
    if (terms == 0 || isnan(observed)) {
        return NAN;
    }
    const bool upper = tails[1] < tails[0];
    const double score =
        normal_log_quantile(log_add(log(tails[upper]), log_tails[upper]) - log(terms));
    return upper ? -score : score;
}

double noise_censored_residual(const boed_noise *noise, size_t output, double limit, boed_side side,
                               const boed_prediction *predictions, size_t count) {
    double log_sum = -INFINITY, terms = 0;
    for (size_t i = 0; i < count; i++) {
        const boed_prediction *run = &predictions[i * noise->outputs + output];
        if (!isnan(run->center)) {
            const double term = tail_log_probability(noise->families[output], run, limit, side);
            log_sum = log_add(log_sum, fmax(term, -0.5 * greatest_score * greatest_score));
            terms++;
        }
    }
    return terms == 0 ? NAN : -side * normal_log_quantile(log_sum - log(2 * terms));
}
