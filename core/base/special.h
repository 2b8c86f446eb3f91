/* The normal distribution, and other functions that the C library lacks. Any thread may call them.
 *
 * Probabilities travel as normal scores, which keep their precision in both tails: the score of x
 * is the z at which the standard normal distribution function equals that of x. */
#pragma once

#define LOG_SQRT_2PI 0.91893853320467274178

double normal_cdf(double x);
double normal_quantile(double probability);
/* The same pair, with the probability as its logarithm. */
double normal_log_cdf(double x);
double normal_log_quantile(double log_probability);

/* log(exp(a) + exp(b)) */
double log_add(double a, double b);
double log_gamma(double x);
/* log(x!) - (x log x - x): what is left of a factorial once the part that cancels is gone. */
double stirling_rest(double x);
