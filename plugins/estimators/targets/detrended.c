#include "detrended.h"

#include "common/linalg.h"

#include <string.h>

enum { NEARBY = 16 /* Particles this share of the order apart show whether a trend helps. */ };

/* How far apart nearby particles' points are, by a measure that a few wild ones do not move. */
static double disagreement(const Cells *cells, const double *points, size_t dimensions) {
    const size_t lag = 1 + cells->count / NEARBY;
    double sum = 0;
    for (size_t i = 0; i + lag < cells->count; i++) {
        const double *one = points + cells->order[i] * dimensions;
        const double *other = points + cells->order[i + lag] * dimensions;
        double squares = 0;
        for (size_t k = 0; k < dimensions; k++) {
            squares += (one[k] - other[k]) * (one[k] - other[k]);
        }
        sum += log(2 + squares);
    }
    return sum;
}

/* Each particle's trend, in the span's coordinates. NULL if there is none that helps: the mean of
 * a long tail can lie far from most of the points. */
static const double *find_trend(Arena *arena, const Sample *sample, double *flattery) {
    const size_t count = sample->cells.count;
    const size_t rank = sample->span.rank;
    const double *means = sample->span.coordinates;
    const Trend trend = {&sample->cells, sample->question->targets, sample->features,
                         (Fold){.count = count}};
    double *points = arena_doubles(arena, count * rank);
    Gaussian scatter;
    if (rank == 0 || !gaussian_init(&scatter, arena, rank)) {
        return NULL;
    }
    memcpy(points, means, count * rank * sizeof(double));
    *flattery = trend_remove_whitened(&trend, arena, points, &scatter);
    for (size_t j = 0; !arena->failed && j < count; j++) {
        multiply_lower(scatter.factor, rank, points + j * rank);
    }
    if (!(disagreement(&sample->cells, points, rank) <
          disagreement(&sample->cells, means, rank) - 1e-6)) {
        return NULL;
    }
    for (size_t i = 0; i < count * rank; i++) {
        points[i] = means[i] - points[i];
    }
    return points;
}

double detrended_measurements(Measurements *result, Arena *arena, const Sample *sample) {
    const Measurements *source = &sample->whole.measurements;
    const boed_noise *noise = source->noise;
    const size_t outputs = noise->outputs;
    const size_t draws = source->draws;
    boed_prediction *predictions =
        arena_take(arena, source->count * outputs, sizeof(boed_prediction));
    *result = (Measurements){.noise = noise,
                             .count = source->count,
                             .draws = draws,
                             .predictions = predictions,
                             .observed = arena_doubles(arena, source->count * draws * outputs),
                             .log_likelihoods = arena_doubles(arena, source->count * draws)};
    double *shifts = arena_doubles(arena, outputs);
    bool shiftable = false;
    for (size_t k = 0; k < outputs; k++) {
        shiftable |= can_shift(noise, k);
    }
    double flattery = 0;
    const double *trend = shiftable ? find_trend(arena, sample, &flattery) : NULL;
    for (size_t i = 0; !arena->failed && i < source->count; i++) {
        const size_t j = sample->cells.order[i];
        if (trend) {
            span_offsets(&sample->span, trend + j * sample->span.rank, shifts);
        }
        for (size_t k = 0; k < outputs; k++) {
            const double shift = can_shift(noise, k) ? shifts[k] : 0;
            predictions[i * outputs + k] = source->predictions[j * outputs + k];
            predictions[i * outputs + k].center -= shift;
            for (size_t r = 0; r < draws; r++) {
                result->observed[(i * draws + r) * outputs + k] =
                    source->observed[(j * draws + r) * outputs + k] - shift;
            }
        }
        memcpy(result->log_likelihoods + i * draws, source->log_likelihoods + j * draws,
               draws * sizeof(double));
    }
    return trend ? flattery : 0;
}
