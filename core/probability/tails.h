/* How much of a run's noise lies to one side of a value. See base/special.h for scores. */
#pragma once

#include <boed/noise.h>

/* The score of the probability of `value` or less. It may be infinite. */
double tail_score(boed_family family, const boed_prediction *run, double value);
/* The log probability of `value` or anything beyond it on that side. */
double tail_log_probability(boed_family family, const boed_prediction *run, double value,
                            boed_side side);
/* The log probability that two standard normals with this correlation are below `a` and `b`. */
double tail_log_probability_of_pair(double a, double b, double correlation);
