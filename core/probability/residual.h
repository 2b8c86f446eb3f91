/* How surprising a measurement is. */
#pragma once

#include <boed/noise.h>

/* How far one observed output lies from `count` runs' predictive distribution, as a signed normal
 * score. It stays finite and in order far into the tails. NaN if all the runs failed. */
double noise_residual(const boed_noise *noise, size_t output, double observed,
                      const boed_prediction *predictions, size_t count);
/* The same for a measurement beyond a limit: the score of the middle of that tail. It is near 0 if
 * the runs expect that side. */
double noise_censored_residual(const boed_noise *noise, size_t output, double limit, boed_side side,
                               const boed_prediction *predictions, size_t count);
