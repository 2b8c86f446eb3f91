/* The incomplete beta function, in a form that holds for any shapes and far into both tails.
 * In the comments x = A / (A + B), which has the beta distribution. */
#include "probability/gamma_ratio.h"

#include "base/special.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>

/* From this shape on, the saddle-point formula is good to nine digits and the fraction is slow. */
static const double large_shape = 1e5;
enum { MAX_TERMS = 5000, MAX_ROUNDS = 200 };

/* exp(u) - 1 - u */
static double exp_rest(double u) {
    if (fabs(u) > 0.05) {
        return expm1(u) - u;
    }
    double sum = 0;
    for (int k = 10; k >= 2; k--) {
        sum = (1 + sum) * u / k;
    }
    return sum * u;
}

/* The continued fraction of DiDonato and Morris (1992), by Lentz's method. The lower tail at x is
 * x^a (1 - x)^b / B(a, b) over this. `shortfall` is a - (a + b) x, which must exceed -1. */
static double continued_fraction(double a, double b, double x, double shortfall) {
    double value = a * (shortfall + 1) / (a + 1), upper = value, lower = 0;
    for (int term = 1; term < MAX_TERMS; term++) {
        const double m = term, span = a + (2 * m - 1), shared = m * (b - m) * x / span;
        const double numerator = (a + (m - 1)) * (a + b + (m - 1)) * x * shared / span;
        const double denominator =
            m + shared + (a + m) * (shortfall + 1 + m * (2 - x)) / (span + 2);
        lower = 1 / (denominator + numerator * lower);
        upper = denominator + numerator / upper;
        value *= upper * lower;
        if (!(fabs(upper * lower - 1) > 2 * DBL_EPSILON)) {
            break;
        }
    }
    return value;
}

/* For a <= b. */
static double ordered_score(double a, double b, double t) {
    const double p = a / (a + b), q = b / (a + b);
    /* The logarithms of x / p and (1 - x) / q. */
    const double v = t < 700 ? -log1p(p * expm1(t)) : -t - log(p), u = t + v;
    const double deviance = a * exp_rest(u) + b * exp_rest(v), excess = a * expm1(u);
    if (a > large_shape) {
        /* Barndorff-Nielsen's r*. */
        const double root = copysign(sqrt(2 * deviance), t), sd = sqrt(a * q);
        return root + (fabs(root) < 1e-4 ? (q - p) / (3 * sd) : log(excess / sd / root) / root);
    }
    const double log_front =
        stirling_rest(a + b) - stirling_rest(b) - stirling_rest(a) + log(a * q) - deviance;
    const double x = p * exp(u);
    const bool below = x < (a + 1) / (a + b + 2);
    const double fraction =
        below ? continued_fraction(a, b, x, -excess) : continued_fraction(b, a, q * exp(v), excess);
    const double score = normal_log_quantile(fmin(log_front - log(fraction), 0));
    return below ? score : -score;
}

double gamma_ratio_score(double a, double b, double t) {
    if (!isfinite(t)) {
        return t;
    }
    return a <= b ? ordered_score(a, b, t) : -ordered_score(b, a, -t);
}

double gamma_ratio_value(double a, double b, double score) {
    if (!isfinite(score)) {
        return score;
    }
    /* Step away from the normal approximation until the root lies between two points. */
    const double sd = sqrt(1 / a + 1 / b);
    double last = score * sd, last_miss = gamma_ratio_score(a, b, last) - score;
    double other = last, other_miss = last_miss, stride = copysign(sd / 2, -last_miss);
    while (last_miss * other_miss > 0) {
        other = last;
        other_miss = last_miss;
        last += stride;
        last_miss = gamma_ratio_score(a, b, last) - score;
        stride *= 2;
    }
    /* Anderson and Bjorck's false position, with a bisection now and then to ensure progress. */
    const double tolerance = 4 * DBL_EPSILON * (1 + fabs(score));
    for (int round = 1; round < MAX_ROUNDS && fabs(last_miss) > tolerance; round++) {
        const double share = last_miss / (last_miss - other_miss);
        const bool bisect = round % 4 == 0 || !(share > 1e-9 && share < 1);
        const double next =
            last + (other - last) * (bisect && fabs(last_miss) > 1e-3 ? 0.5 : share);
        if (next == last || !isfinite(next)) {
            break;
        }
        const double miss = gamma_ratio_score(a, b, next) - score;
        if ((miss > 0) != (last_miss > 0)) {
            other = last;
            other_miss = last_miss;
        } else {
            other_miss *= miss / last_miss < 1 ? 1 - miss / last_miss : 0.5;
        }
        last = next;
        last_miss = miss;
    }
    return last;
}

/* The square of Student's t is a ratio of gamma variables; its upper tail is both of t's. */
double student_score(double df, double x) {
    const double outer = gamma_ratio_score(0.5, fmin(df / 2, ENDLESS_SHAPE), 2 * log(fabs(x)));
    return copysign(normal_log_quantile(normal_log_cdf(-outer) - M_LN2), x);
}

double student_value(double df, double score) {
    const double outer = -normal_log_quantile(fmin(normal_log_cdf(-fabs(score)) + M_LN2, 0));
    return copysign(exp(gamma_ratio_value(0.5, fmin(df / 2, ENDLESS_SHAPE), outer) / 2), score);
}
