#include "evaluation/noise_width.h"

/* A mean count below this is as good as none. */
static const double RARE = 0.01;

double *noise_unshared(const Outputs *outputs) {
    const size_t count = outputs->count;
    double *shares = g_new(double, count);
    g_autofree double *column = g_new(double, count);
    for (size_t k = 0; k < count; k++) {
        /* A column of the factor's inverse, whose squares add up to the precision. */
        double precision = outputs->factor ? 0 : 1;
        for (size_t i = k; outputs->factor && i < count; i++) {
            column[i] = i == k;
            for (size_t j = k; j < i; j++) {
                column[i] -= outputs->factor[i * count + j] * column[j];
            }
            column[i] /= outputs->factor[i * count + i];
            precision += column[i] * column[i];
        }
        shares[k] = 1 / sqrt(precision);
    }
    return shares;
}

double noise_width(const Output *output, const boed_prediction *prediction) {
    const double center = prediction->center;
    if (output->family == BOED_POISSON) {
        return sqrt(center + RARE);
    }
    if (output->family == BOED_BINOMIAL) {
        const double trials = fmax(prediction->shape, 1);
        return sqrt(trials * center * (1 - center) + RARE) / trials;
    }
    const double beyond = fmax(output->working_low - center, center - output->working_high);
    return hypot(prediction->scale, fmax(beyond, 0) / 2);
}
