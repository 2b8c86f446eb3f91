#include "cloud.h"

#include "linalg.h"

#include <string.h>

enum { BLOCK = 128 }; /* Points at a time, so that their work stays in the nearest cache. */

bool cloud_init(Cloud *cloud, Pool *pool, const double *points, size_t count, size_t dimensions) {
    *cloud = (Cloud){.count = count,
                     .dimensions = dimensions,
                     .columns = pool_doubles(pool, dimensions * count),
                     .scratch = pool_doubles(pool, (dimensions + 1) * BLOCK)};
    for (size_t i = 0; i < count && !pool->failed; i++) {
        for (size_t k = 0; k < dimensions; k++) {
            cloud->columns[k * count + i] = points[i * dimensions + k];
        }
    }
    return !pool->failed;
}

/* Puts the next block of points, less `mean`, in the scratch. Returns how many there are. */
static size_t center_block(const Cloud *cloud, size_t first, size_t end, const double *mean) {
    const size_t count = end - first < BLOCK ? end - first : BLOCK;
    for (size_t k = 0; k < cloud->dimensions; k++) {
        const double *column = cloud->columns + k * cloud->count + first, middle = mean[k];
        double *restrict deviations = cloud->scratch + k * BLOCK;
        for (size_t i = 0; i < count; i++) {
            deviations[i] = column[i] - middle;
        }
    }
    return count;
}

void cloud_log_densities(const Cloud *cloud, size_t count, const Gaussian *gaussian,
                         double *restrict results) {
    const size_t size = cloud->dimensions;
    for (size_t i = 0; i < count; i++) {
        results[i] = gaussian->log_peak;
    }
    for (size_t first = 0; first < count; first += BLOCK) {
        const size_t block = center_block(cloud, first, count, gaussian->mean);
        for (size_t k = 0; k < size; k++) {
            const double *row = gaussian->factor + k * size, scale = 1 / row[k];
            double *scores = cloud->scratch + k * BLOCK;
            for (size_t j = 0; j < k; j++) {
                add_scaled(scores, -row[j], cloud->scratch + j * BLOCK, block);
            }
            for (size_t i = 0; i < block; i++) {
                scores[i] *= scale;
                results[first + i] -= 0.5 * scores[i] * scores[i];
            }
        }
    }
}

void cloud_moments(const Cloud *cloud, size_t count, const double *weights, double total,
                   Gaussian *gaussian) {
    const size_t size = cloud->dimensions;
    for (size_t k = 0; k < size; k++) {
        gaussian->mean[k] = dot(weights, cloud->columns + k * cloud->count, count) / total;
    }
    memset(gaussian->factor, 0, size * size * sizeof(double));
    double *weighted = cloud->scratch + size * BLOCK;
    for (size_t first = 0; first < count; first += BLOCK) {
        const size_t block = center_block(cloud, first, count, gaussian->mean);
        for (size_t k = 0; k < size; k++) {
            for (size_t i = 0; i < block; i++) {
                weighted[i] = weights[first + i] * cloud->scratch[k * BLOCK + i];
            }
            for (size_t j = 0; j <= k; j++) {
                gaussian->factor[k * size + j] +=
                    dot(weighted, cloud->scratch + j * BLOCK, block) / total;
            }
        }
    }
}
