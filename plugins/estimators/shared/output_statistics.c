#include "output_statistics.h"

#include "common/linalg.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SPREAD_SAMPLE = 128 };
static const double ROUNDING_VARIANCE = 1.0 / 12;

bool has_counts(const boed_noise *noise) {
    for (size_t k = 0; k < noise->outputs; k++) {
        if (is_count(noise->families[k])) {
            return true;
        }
    }
    return false;
}

bool is_plain_normal(const boed_noise *noise) {
    for (size_t k = 0; k < noise->outputs; k++) {
        if (noise->families[k] != BOED_NORMAL) {
            return false;
        }
    }
    return noise->constant && !noise->low;
}

double output_sd(boed_family family, const boed_prediction *prediction) {
    const double center = prediction->center;
    switch (family) {
    case BOED_STUDENT:
        return prediction->scale * sqrt(1 + 2 / fmax(prediction->shape - 2, 0.5));
    case BOED_POISSON:
        return sqrt(center + ROUNDING_VARIANCE);
    case BOED_BINOMIAL:
        return sqrt(prediction->shape * center * (1 - center) + ROUNDING_VARIANCE);
    default:
        return prediction->scale;
    }
}

const double *correlation_factor(const boed_noise *noise, Arena *arena) {
    const size_t size = noise->outputs;
    double *factor = noise->correlation ? arena_doubles(arena, size * size) : NULL;
    if (factor) {
        memcpy(factor, noise->correlation, size * size * sizeof(double));
        cholesky(factor, size);
    }
    return factor;
}

static int ascending(const void *left, const void *right) {
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

Spread *output_spreads(const boed_question *question, Arena *arena) {
    const boed_noise *noise = question->noise;
    const size_t count = question->count < SPREAD_SAMPLE ? question->count : SPREAD_SAMPLE;
    Spread *spreads = arena_take(arena, noise->outputs, sizeof(Spread));
    for (size_t k = 0; spreads && k < noise->outputs; k++) {
        double means[SPREAD_SAMPLE];
        double sds[SPREAD_SAMPLE];
        for (size_t j = 0; j < count; j++) {
            const boed_prediction *prediction = &question->predictions[j * noise->outputs + k];
            means[j] = clipped_mean(noise, k, prediction);
            sds[j] = output_sd(noise->families[k], prediction);
        }
        qsort(means, count, sizeof(double), ascending);
        qsort(sds, count, sizeof(double), ascending);
        /* The middle four fifths of a normal span 2.56 standard deviations. */
        const double sd = means[count - 1 - count / 10] / 2.56 - means[count / 10] / 2.56;
        spreads[k] = (Spread){.middle = means[count / 2],
                              .noise = sds[count / 2],
                              .width = hypot(sd, sds[count / 2])};
    }
    return spreads;
}
