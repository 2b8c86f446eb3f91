/* Distribution functions and their inverses. */
#pragma once

double normal_cdf(double x);
double normal_quantile(double probability);
