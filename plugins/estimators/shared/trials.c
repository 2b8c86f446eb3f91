#include "trials.h"

#include "common/sobol.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_DRAWS = 8, BLOCK = 256 /* Trials that a thread takes at a time. */ };

size_t affordable_draws(double cost, double allowance) {
    size_t draws = MOST_DRAWS;
    while (draws > 1 && cost * (double)draws > allowance) {
        draws /= 2;
    }
    return draws;
}

/* A particle's draws of one output fall one in each of `draws` equal strata. Their place within the
 * strata continues the particle's Sobol point, whose first dimensions made its latents. */
static void spread_uniforms(Trials *trials, const boed_question *question) {
    const size_t outputs = trials->noise->outputs;
    const size_t draws = trials->draws;
    const boed_stream strata = boed_substream(question->stream, STREAM_STRATA);
    double *places = trials->observed; /* Free until the measurements are made. */
    sobol_points(boed_substream(question->stream, STREAM_NOISE), 0, trials->count,
                 question->parameters, outputs, places);
    for (size_t k = 0; k < outputs; k++) {
        double order[MOST_DRAWS];
        sobol_points(strata, 0, draws, k, 1, order);
        for (size_t j = 0; j < trials->count; j++) {
            const size_t shuffle = boed_substream(boed_substream(strata, ~k), j) & (draws - 1);
            for (size_t r = 0; r < draws; r++) {
                const size_t stratum = (size_t)(order[r] * (double)draws) ^ shuffle;
                const double uniform = ((double)stratum + places[j * outputs + k]) / (double)draws;
                trials->uniforms[(j * draws + r) * outputs + k] =
                    uniform < 1 ? uniform : 1 - DBL_EPSILON;
            }
        }
    }
}

static void measure_block(void *context, size_t block, size_t worker) {
    (void)worker;
    Trials *trials = context;
    const boed_noise *noise = trials->noise;
    for (size_t t = block * BLOCK; t < (block + 1) * BLOCK && t < trials->count * trials->draws;
         t++) {
        const boed_prediction *prediction =
            trials->predictions + t / trials->draws * noise->outputs;
        double *observed = trials->observed + t * noise->outputs;
        noise->simulate(noise, prediction, trials->uniforms + t * noise->outputs, observed);
        for (size_t k = 0; k < noise->outputs; k++) {
            if (!isfinite(observed[k])) { /* The noise overflowed. */
                observed[k] = prediction[k].center;
            }
        }
        noise->log_likelihood(noise, observed, prediction, 1, &trials->log_likelihoods[t]);
    }
}

void shift_predictions(const boed_noise *noise, const Spread *spreads, boed_prediction *predictions,
                       size_t count) {
    for (size_t i = 0; i < count * noise->outputs; i++) {
        const size_t k = i % noise->outputs;
        if (!is_count(noise->families[k])) {
            const double center = predictions[i].center - spreads[k].middle;
            predictions[i].center = isinf(center) ? copysign(DBL_MAX, center) : center;
        }
    }
}

bool trials_center(Trials *trials, Pool *pool, const boed_question *question,
                   const Spread *spreads) {
    const size_t size = question->count * question->noise->outputs;
    boed_prediction *shifted = pool_take(pool, size, sizeof(boed_prediction));
    if (pool->failed) {
        return false;
    }
    memcpy(shifted, question->predictions, size * sizeof(boed_prediction));
    shift_predictions(question->noise, spreads, shifted, question->count);
    *trials = (Trials){.noise = question->noise, .count = question->count, .predictions = shifted};
    return true;
}

bool trials_draw(Trials *trials, Pool *pool, const boed_question *question, size_t draws) {
    const size_t count = trials->count * draws;
    trials->draws = draws;
    trials->uniforms = pool_doubles(pool, count * trials->noise->outputs);
    trials->observed = pool_doubles(pool, count * trials->noise->outputs);
    trials->log_likelihoods = pool_doubles(pool, count);
    if (pool->failed) {
        return false;
    }
    spread_uniforms(trials, question);
    question->host->parallel((count + BLOCK - 1) / BLOCK, 0, measure_block, trials);
    return true;
}

bool trials_simulate(Trials *trials, Pool *pool, const boed_question *question, size_t draws,
                     const Spread *spreads) {
    return trials_center(trials, pool, question, spreads) &&
           trials_draw(trials, pool, question, draws);
}
