#include "stepwise.h"

#include "common/linalg.h"

#include <math.h>

void stepwise_fit(SparseFit *fit, const Sums *sums) {
    /* A Cholesky factor of the Gram matrix grows by a column for each chosen feature. The rest
     * holds what those leave unexplained of each feature, and of its product with the value. */
    double factor[MOST_FEATURES][MOST_CHOSEN], lengths[MOST_FEATURES], products[MOST_FEATURES];
    for (size_t f = 0; f < sums->features; f++) {
        lengths[f] = sums->gram[f * sums->stride + f];
        products[f] = sums->products[f];
    }
    const double price = (2 + 1.5 * log((double)sums->features)) / sums->independent;
    double left = sums->squares;
    fit->count = 0;
    for (size_t next = 0; next < sums->features && fit->count < MOST_CHOSEN;) {
        const size_t chosen = next, column = fit->count++;
        const double root = sqrt(lengths[chosen]), along = products[chosen] / root;
        fit->features[column] = chosen;
        fit->coefficients[column] = along;
        left -= along * along;
        double most = price * fmax(left, 1e-13 * sums->squares);
        next = sums->features;
        for (size_t f = 0; f < sums->features; f++) {
            const double entry =
                (sums->gram[chosen * sums->stride + f] - dot(factor[f], factor[chosen], column)) /
                root;
            factor[f][column] = entry;
            lengths[f] -= entry * entry;
            products[f] -= entry * along;
            if (lengths[f] > 1e-8 * sums->gram[f * sums->stride + f] &&
                products[f] * products[f] > most * lengths[f]) {
                most = products[f] * products[f] / lengths[f];
                next = f;
            }
        }
    }
    for (size_t k = fit->count; k-- > 0;) {
        const double *row = factor[fit->features[k]];
        fit->coefficients[k] /= row[k];
        add_scaled(fit->coefficients, -fit->coefficients[k], row, k);
    }
}
