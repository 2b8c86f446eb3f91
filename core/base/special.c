#include "base/special.h"

#include <math.h>

/* Below this score, the distribution function nears the least double. */
static const double deep_tail = -37;

double normal_cdf(double x) {
    return 0.5 * erfc(-x * M_SQRT1_2);
}

/* The distribution function over the density, by its asymptotic series. */
static double deep_mills_ratio(double x) {
    const double s = 1 / (x * x);
    return (1 - s * (1 - 3 * s * (1 - 5 * s * (1 - 7 * s * (1 - 9 * s * (1 - 11 * s)))))) / -x;
}

double normal_log_cdf(double x) {
    if (x > 0) {
        return log1p(-normal_cdf(-x));
    }
    return x > deep_tail ? log(normal_cdf(x))
                         : -0.5 * x * x - LOG_SQRT_2PI + log(deep_mills_ratio(x));
}

/* The rational approximations of Wichura (1988), Algorithm AS 241: numerator, then denominator. */
typedef double Rational[2][8];
static const Rational central = {
    {3.3871328727963666080, 1.3314166789178437745e2, 1.9715909503065514427e3,
     1.3731693765509461125e4, 4.5921953931549871457e4, 6.7265770927008700853e4,
     3.3430575583588128105e4, 2.5090809287301226727e3},
    {1, 4.2313330701600911252e1, 6.8718700749205790830e2, 5.3941960214247511077e3,
     2.1213794301586595867e4, 3.9307895800092710610e4, 2.8729085735721942674e4,
     5.2264952788528545610e3}};
static const Rational near_tail = {
    {1.42343711074968357734, 4.63033784615654529590, 5.76949722146069140550, 3.64784832476320460504,
     1.27045825245236838258, 2.41780725177450611770e-1, 2.27238449892691845833e-2,
     7.74545014278341407640e-4},
    {1, 2.05319162663775882187, 1.67638483018380384940, 6.89767334985100004550e-1,
     1.48103976427480074590e-1, 1.51986665636164571966e-2, 5.47593808499534494600e-4,
     1.05075007164441684324e-9}};
static const Rational far_tail = {
    {6.65790464350110377720, 5.46378491116411436990, 1.78482653991729133580,
     2.96560571828504891230e-1, 2.65321895265761230930e-2, 1.24266094738807843860e-3,
     2.71155556874348757815e-5, 2.01033439929228813265e-7},
    {1, 5.99832206555887937690e-1, 1.36929880922735805310e-1, 1.48753612908506148525e-2,
     7.86869131145613259100e-4, 1.84631831751005468180e-5, 1.42151175831644588870e-7,
     2.04426310338993978564e-15}};

/* In Estrin's order, whose steps overlap in the processor. */
static inline double polynomial(const double *c, double x) {
    const double x2 = x * x;
    return (c[0] + c[1] * x + (c[2] + c[3] * x) * x2) +
           (c[4] + c[5] * x + (c[6] + c[7] * x) * x2) * (x2 * x2);
}

static inline double rational(const Rational c, double x) {
    return polynomial(c[0], x) / polynomial(c[1], x);
}

/* For a probability below 0.075. */
static double tail_quantile(double log_probability) {
    const double r = sqrt(-log_probability);
    if (r <= 5) {
        return -rational(near_tail, r - 1.6);
    }
    if (r <= 27) {
        return -rational(far_tail, r - 5);
    }
    /* Beyond Wichura's range, each round of this fixed point gains three digits. */
    double x = -M_SQRT2 * r;
    for (int round = 0; round < 6 && isfinite(x); round++) {
        x = -M_SQRT2 * sqrt(log(deep_mills_ratio(x)) - LOG_SQRT_2PI - log_probability);
    }
    return x;
}

double normal_quantile(double probability) {
    const double q = probability - 0.5;
    if (fabs(q) <= 0.425) {
        return q * rational(central, 0.180625 - q * q);
    }
    return q < 0 ? tail_quantile(log(probability)) : -tail_quantile(log(1 - probability));
}

double normal_log_quantile(double log_probability) {
    if (log_probability < -3) {
        return tail_quantile(log_probability);
    }
    return log_probability < -M_LN2 ? normal_quantile(exp(log_probability))
                                    : -normal_quantile(-expm1(log_probability));
}

double log_add(double a, double b) {
    const double high = a > b ? a : b, low = a > b ? b : a;
    return low == -INFINITY ? high : high + log1p(exp(low - high));
}

double log_gamma(double x) {
    int sign = 0; /* lgamma would store it in a global. */
    return lgamma_r(x, &sign);
}

double stirling_rest(double x) {
    if (x < 16) {
        return x == 0 ? 0 : log_gamma(x + 1) - x * log(x) + x;
    }
    const double s = 1 / (x * x);
    return LOG_SQRT_2PI + 0.5 * log(x) +
           (1. / 12 - s * (1. / 360 - s * (1. / 1260 - s * (1. / 1680 - s / 1188)))) / x;
}
