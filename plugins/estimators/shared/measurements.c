#include "measurements.h"

#include "common/sobol.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_DRAWS = 8, BLOCK = 256 /* Measurements that a thread takes at a time. */ };

size_t affordable_draws(double cost, double allowance) {
    size_t draws = MOST_DRAWS;
    while (draws > 1 && cost * (double)draws > allowance) {
        draws /= 2;
    }
    return draws;
}

/* A particle's draws of one output fall one in each of `draws` equal strata. Their place within the
 * strata continues the particle's Sobol point, whose first dimensions made its latents. */
static void spread_uniforms(Measurements *measurements, const boed_question *question) {
    const size_t outputs = measurements->noise->outputs;
    const size_t draws = measurements->draws;
    const boed_stream strata = boed_substream(question->stream, STREAM_STRATA);
    double *places = measurements->observed; /* Free until the measurements are made. */
    sobol_points(boed_substream(question->stream, STREAM_NOISE), 0, measurements->count,
                 question->parameters, outputs, places);
    for (size_t k = 0; k < outputs; k++) {
        double order[MOST_DRAWS];
        sobol_points(strata, 0, draws, k, 1, order);
        for (size_t j = 0; j < measurements->count; j++) {
            const size_t shuffle = boed_substream(boed_substream(strata, ~k), j) & (draws - 1);
            for (size_t r = 0; r < draws; r++) {
                const size_t stratum = (size_t)(order[r] * (double)draws) ^ shuffle;
                const double uniform = ((double)stratum + places[j * outputs + k]) / (double)draws;
                measurements->uniforms[(j * draws + r) * outputs + k] =
                    uniform < 1 ? uniform : 1 - DBL_EPSILON;
            }
        }
    }
}

static void measure_block(void *context, size_t block, size_t worker) {
    (void)worker;
    Measurements *measurements = context;
    const boed_noise *noise = measurements->noise;
    for (size_t t = block * BLOCK;
         t < (block + 1) * BLOCK && t < measurements->count * measurements->draws; t++) {
        const boed_prediction *prediction =
            measurements->predictions + t / measurements->draws * noise->outputs;
        double *observed = measurements->observed + t * noise->outputs;
        noise->simulate(noise, prediction, measurements->uniforms + t * noise->outputs, observed);
        for (size_t k = 0; k < noise->outputs; k++) {
            if (!isfinite(observed[k])) { /* The noise overflowed. */
                observed[k] = prediction[k].center;
            }
        }
        noise->log_likelihood(noise, observed, prediction, 1, &measurements->log_likelihoods[t]);
    }
}

void shift_predictions(const boed_noise *noise, const Spread *spreads, boed_prediction *predictions,
                       size_t count) {
    for (size_t i = 0; i < count * noise->outputs; i++) {
        const size_t k = i % noise->outputs;
        if (can_shift(noise, k)) {
            const double center = predictions[i].center - spreads[k].middle;
            predictions[i].center = isinf(center) ? copysign(DBL_MAX, center) : center;
        }
    }
}

bool measurements_center(Measurements *measurements, Arena *arena, const boed_question *question,
                         const Spread *spreads) {
    const size_t size = question->count * question->noise->outputs;
    boed_prediction *shifted = arena_take(arena, size, sizeof(boed_prediction));
    if (arena->failed) {
        return false;
    }
    memcpy(shifted, question->predictions, size * sizeof(boed_prediction));
    shift_predictions(question->noise, spreads, shifted, question->count);
    *measurements =
        (Measurements){.noise = question->noise, .count = question->count, .predictions = shifted};
    return true;
}

bool measurements_draw(Measurements *measurements, Arena *arena, const boed_question *question,
                       size_t draws) {
    const size_t count = measurements->count * draws;
    measurements->draws = draws;
    measurements->uniforms = arena_doubles(arena, count * measurements->noise->outputs);
    measurements->observed = arena_doubles(arena, count * measurements->noise->outputs);
    measurements->log_likelihoods = arena_doubles(arena, count);
    if (arena->failed) {
        return false;
    }
    spread_uniforms(measurements, question);
    question->host->parallel((count + BLOCK - 1) / BLOCK, 0, measure_block, measurements);
    return true;
}

bool measurements_simulate(Measurements *measurements, Arena *arena, const boed_question *question,
                           size_t draws, const Spread *spreads) {
    return measurements_center(measurements, arena, question, spreads) &&
           measurements_draw(measurements, arena, question, draws);
}
