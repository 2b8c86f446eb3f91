#include "folds.h"

double cauchy_log_density(double distance, size_t dimensions) {
    const double power = 0.5 * ((double)dimensions + 1);
    int sign;
    return lgamma_r(power, &sign) - power * log(M_PI * (1 + distance));
}
