/* The Poisson and binomial distributions. See base/special.h for scores. */
#pragma once

/* The score of the probability of `count` or fewer. */
double poisson_score(double mean, double count);
double binomial_score(double trials, double chance, double count);
/* The least count at which that probability reaches `probability`. */
double poisson_quantile(double mean, double probability);
double binomial_quantile(double trials, double chance, double probability);
