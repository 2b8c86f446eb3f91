/* The Poisson and binomial distributions. */
#include "probability/counts.h"

#include "base/limit.h"
#include "base/special.h"
#include "probability/gamma_ratio.h"

#include <math.h>
#include <stdbool.h>

/* A Poisson count has endless trials, each with no chance. */
typedef struct {
    double trials, chance, mean;
} Count;

double poisson_score(double mean, double count) {
    if (count < 0) {
        return -INFINITY;
    }
    /* Such a mean is beyond what ENDLESS_SHAPE can stand for, and only its own term matters. */
    if (mean > 1e30 && mean > 1e10 * count) {
        return -M_SQRT2 * sqrt(mean);
    }
    return -gamma_ratio_score(count + 1, ENDLESS_SHAPE, log(mean / (count + 1)));
}

double binomial_score(double trials, double chance, double count) {
    if (count < 0 || count >= trials) {
        return count < 0 ? -INFINITY : INFINITY;
    }
    const double a = count + 1, b = trials - count;
    return -gamma_ratio_score(a, b, log(chance * b / ((1 - chance) * a)));
}

static bool reaches(const Count *self, double count, double score) {
    return score <= (isinf(self->trials) ? poisson_score(self->mean, count)
                                         : binomial_score(self->trials, self->chance, count));
}

static double quantile_by_search(const Count *self, double guess, double score) {
    double low = guess - 1, high = guess, stride = 1;
    while (low >= 0 && reaches(self, low, score)) {
        high = low;
        low -= stride;
        stride *= 2;
    }
    while (!reaches(self, high, score)) {
        low = high;
        high += stride;
        stride *= 2;
    }
    while (high - low > 1) {
        const double middle = floor((low + high) / 2);
        *(reaches(self, middle, score) ? &high : &low) = middle;
    }
    return high;
}

/* For a small mean and a chance of at most a half. */
static double quantile_by_sum(const Count *self, double probability) {
    const double p = self->chance, stretch = 1 / (1 - p);
    double term = exp(p > 0 ? self->trials * log1p(-p) : -self->mean), count = 0;
    probability -= term;
    while (probability > 0 && count < self->trials) {
        term *= (self->mean - count * p) * stretch / (count + 1);
        probability -= term;
        count++;
    }
    return count;
}

static double quantile(const Count *self, double probability) {
    const double p = self->chance, q = 1 - p, variance = self->mean * q;
    if (variance == 0) {
        return self->mean;
    }
    const bool small = variance < 12;
    if (small && fabs(probability - 0.5) < 0.5 - 1e-9) {
        const Count failures = {self->trials, q, self->trials * q};
        return p <= 0.5 ? quantile_by_sum(self, probability)
                        : self->trials - quantile_by_sum(&failures, 1 - probability);
    }
    const double w = normal_quantile(probability), w2 = w * w, sd = sqrt(variance);
    if (small) {
        return quantile_by_search(self, floor(self->mean), w);
    }
    /* The normal expansion of Giles (2016), Algorithm 955, with twice his bound on its error. Only
     * when that leaves the whole part in doubt is the distribution function needed. */
    const double x = self->mean + (sd * w + (2 + 2 * p + (q - p) * w2) / 6 +
                                   w * (14 * p * q - 2 - (1 + 2 * p * q) * w2) / (72 * sd));
    const double doubt = (4 + w2 * (2 + w2)) / (80 * variance), guess = floor(x);
    if (x > 4 * MAX_WHOLE || (w2 < variance && x - guess > doubt && x - guess < 1 - doubt)) {
        return fmin(guess, self->trials);
    }
    return quantile_by_search(self, fmin(fmax(guess, 0), self->trials), w);
}

double poisson_quantile(double mean, double probability) {
    return quantile(&(Count){INFINITY, 0, mean}, probability);
}

double binomial_quantile(double trials, double chance, double probability) {
    return quantile(&(Count){trials, chance, trials * chance}, probability);
}
