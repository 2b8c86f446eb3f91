#include "point_columns.h"

#include "linalg.h"

#include <string.h>

enum { BLOCK = 128 }; /* Points at a time, so that their work stays in the nearest cache. */

bool point_columns_init(PointColumns *columns, Arena *arena, const double *points, size_t count,
                        size_t dimensions) {
    *columns = (PointColumns){.count = count,
                              .dimensions = dimensions,
                              .values = arena_doubles(arena, dimensions * count),
                              .scratch = arena_doubles(arena, (dimensions + 1) * BLOCK)};
    for (size_t i = 0; i < count && !arena->failed; i++) {
        for (size_t k = 0; k < dimensions; k++) {
            columns->values[k * count + i] = points[i * dimensions + k];
        }
    }
    return !arena->failed;
}

/* Puts the next block of points, less `mean`, in the scratch. Returns how many there are. */
static size_t center_block(const PointColumns *columns, size_t first, size_t end,
                           const double *mean) {
    const size_t count = end - first < BLOCK ? end - first : BLOCK;
    for (size_t k = 0; k < columns->dimensions; k++) {
        const double *column = columns->values + k * columns->count + first, middle = mean[k];
        double *restrict deviations = columns->scratch + k * BLOCK;
        for (size_t i = 0; i < count; i++) {
            deviations[i] = column[i] - middle;
        }
    }
    return count;
}

void point_columns_log_densities(const PointColumns *columns, size_t count,
                                 const Gaussian *gaussian, double *restrict results) {
    const size_t size = columns->dimensions;
    for (size_t i = 0; i < count; i++) {
        results[i] = gaussian->log_peak;
    }
    for (size_t first = 0; first < count; first += BLOCK) {
        const size_t block = center_block(columns, first, count, gaussian->mean);
        for (size_t k = 0; k < size; k++) {
            const double *row = gaussian->factor + k * size, scale = 1 / row[k];
            double *scores = columns->scratch + k * BLOCK;
            for (size_t j = 0; j < k; j++) {
                add_scaled(scores, -row[j], columns->scratch + j * BLOCK, block);
            }
            for (size_t i = 0; i < block; i++) {
                scores[i] *= scale;
                results[first + i] -= 0.5 * scores[i] * scores[i];
            }
        }
    }
}

void point_columns_moments(const PointColumns *columns, size_t count, const double *weights,
                           double total, Gaussian *gaussian) {
    const size_t size = columns->dimensions;
    for (size_t k = 0; k < size; k++) {
        gaussian->mean[k] = dot(weights, columns->values + k * columns->count, count) / total;
    }
    memset(gaussian->factor, 0, size * size * sizeof(double));
    double *weighted = columns->scratch + size * BLOCK;
    for (size_t first = 0; first < count; first += BLOCK) {
        const size_t block = center_block(columns, first, count, gaussian->mean);
        for (size_t k = 0; k < size; k++) {
            for (size_t i = 0; i < block; i++) {
                weighted[i] = weights[first + i] * columns->scratch[k * BLOCK + i];
            }
            for (size_t j = 0; j <= k; j++) {
                gaussian->factor[k * size + j] +=
                    dot(weighted, columns->scratch + j * BLOCK, block) / total;
            }
        }
    }
}
