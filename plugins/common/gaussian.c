#include "gaussian.h"

#include "linalg.h"

#include <math.h>
#include <string.h>

bool gaussian_init(Gaussian *gaussian, Arena *arena, size_t dimensions) {
    double *room = arena_doubles(arena, dimensions * (dimensions + 1));
    *gaussian = (Gaussian){
        .dimensions = dimensions, .mean = room, .factor = room ? room + dimensions : NULL};
    return room != NULL;
}

void gaussian_copy(Gaussian *target, const Gaussian *source) {
    const size_t size = source->dimensions;
    memcpy(target->mean, source->mean, size * sizeof(double));
    memcpy(target->factor, source->factor, size * size * sizeof(double));
    target->log_peak = source->log_peak;
}

void gaussian_moments(Gaussian *gaussian, const double *points, const double *weights, size_t count,
                      double *scratch) {
    const size_t size = gaussian->dimensions;
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        total += weights ? weights[i] : 1;
    }
    memset(gaussian->mean, 0, size * sizeof(double));
    memset(gaussian->factor, 0, size * size * sizeof(double));
    const double share = 1 / total;
    for (size_t i = 0; i < count; i++) {
        add_scaled(gaussian->mean, weights ? weights[i] * share : share, points + i * size, size);
    }
    for (size_t i = 0; i < count; i++) {
        const double weight = weights ? weights[i] * share : share;
        if (weight == 0) {
            continue;
        }
        for (size_t k = 0; k < size; k++) {
            scratch[k] = points[i * size + k] - gaussian->mean[k];
        }
        add_outer(gaussian->factor, size, weight, scratch);
    }
}

static void normalize(Gaussian *gaussian) {
    const size_t size = gaussian->dimensions;
    gaussian->log_peak = -0.5 * LOG_TWO_PI * (double)size - log_determinant(gaussian->factor, size);
}

bool gaussian_factorize(Gaussian *gaussian) {
    const bool definite = cholesky(gaussian->factor, gaussian->dimensions);
    normalize(gaussian);
    return definite;
}

bool gaussian_fit(Gaussian *gaussian, const double *points, const double *weights, size_t count,
                  double *scratch) {
    gaussian_moments(gaussian, points, weights, count, scratch);
    return gaussian_factorize(gaussian);
}

double gaussian_whiten(const Gaussian *gaussian, const double *point, double *scores) {
    const size_t size = gaussian->dimensions;
    double length = 0;
    for (size_t k = 0; k < size; k++) {
        const double *row = gaussian->factor + k * size;
        scores[k] = (point[k] - gaussian->mean[k] - dot(row, scores, k)) / row[k];
        length += scores[k] * scores[k];
    }
    return length;
}

void gaussian_colour(const Gaussian *gaussian, double *scores) {
    multiply_lower(gaussian->factor, gaussian->dimensions, scores);
    add_scaled(scores, 1, gaussian->mean, gaussian->dimensions);
}

double gaussian_log_density(const Gaussian *gaussian, const double *point, double *scratch) {
    return gaussian->log_peak - 0.5 * gaussian_whiten(gaussian, point, scratch);
}

void gaussian_marginal(Gaussian *marginal, const Gaussian *joint) {
    const size_t size = marginal->dimensions;
    memcpy(marginal->mean, joint->mean, size * sizeof(double));
    for (size_t k = 0; k < size; k++) {
        memcpy(marginal->factor + k * size, joint->factor + k * joint->dimensions,
               size * sizeof(double));
    }
    normalize(marginal);
}
