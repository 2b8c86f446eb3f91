/* Distribution functions and their inverses. Any thread may call them.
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

/* The distribution of t = log((A / a) / (B / b)), for gamma variables A and B of shapes a and b:
 * twice Fisher's z. The gamma, beta, Student, Poisson and binomial distributions all reduce to it.
 * With ENDLESS_SHAPE for b, B / b is 1. */
#define ENDLESS_SHAPE 1e40
double fisher_score(double a, double b, double t);
double fisher_value(double a, double b, double score);

double student_score(double df, double x);
double student_value(double df, double score);

/* The score of the probability of `count` or fewer. */
double poisson_score(double mean, double count);
double binomial_score(double trials, double chance, double count);
/* The least count at which that probability reaches `probability`. */
double poisson_quantile(double mean, double probability);
double binomial_quantile(double trials, double chance, double probability);
