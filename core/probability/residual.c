#include "probability/residual.h"

#include "base/special.h"
#include "probability/counts.h"
#include "probability/gamma_ratio.h"

#include <glib.h>
#include <math.h>

/* A score beyond this would overflow when squared. An impossible count gets it too. */
static const double greatest_score = 1e150;

/* The score of `observed` under one run. A count's own probability is split evenly between the two
 * tails, by scoring it both with and without that: `strictly` picks which. */
static double run_score(boed_family family, const boed_prediction *run, double observed,
                        bool strictly) {
    double score = 0;
    if (family == BOED_POISSON) {
        score = poisson_score(run->center, observed - strictly);
    } else if (family == BOED_BINOMIAL) {
        score = binomial_score(run->shape, run->center, observed - strictly);
    } else {
        score = (observed - run->center) / run->scale;
    }
    if (family == BOED_STUDENT) {
        score = student_score(run->shape, CLAMP(score, -1e308, 1e308));
    }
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
