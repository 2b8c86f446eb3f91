#include "normal_noise.h"

#include "common/gaussian.h"

#include <math.h>

typedef struct {
    boed_noise noise; /* First, so that its pointer leads back here. */
    const boed_host *host;
} NormalNoise;

static void simulate(const boed_noise *noise, const boed_prediction *prediction,
                     const double *uniforms, double *observed) {
    const boed_host *host = ((const NormalNoise *)noise)->host;
    for (size_t k = 0; k < noise->outputs; k++) {
        observed[k] =
            prediction[k].center + prediction[k].scale * host->normal_quantile(uniforms[k]);
    }
}

static void log_likelihood(const boed_noise *noise, const double *observed,
                           const boed_prediction *predictions, size_t count, double *results) {
    for (size_t j = 0; j < count; j++) {
        const boed_prediction *run = predictions + j * noise->outputs;
        double sum = -0.5 * LOG_TWO_PI * (double)noise->outputs;
        for (size_t k = 0; k < noise->outputs; k++) {
            const double score = (observed[k] - run[k].center) / run[k].scale;
            sum -= 0.5 * score * score + (run[k].scale == 1 ? 0 : log(run[k].scale));
        }
        results[j] = isnan(sum) ? -INFINITY : sum;
    }
}

const boed_noise *normal_noise(Arena *arena, const boed_host *host, size_t outputs, bool constant) {
    NormalNoise *self = arena_take(arena, 1, sizeof(NormalNoise));
    /* Zero is BOED_NORMAL. */
    const boed_family *families = arena_take(arena, outputs, sizeof(boed_family));
    if (!self || !families) {
        return NULL;
    }
    *self = (NormalNoise){{.size = sizeof(boed_noise),
                           .outputs = outputs,
                           .families = families,
                           .constant = constant,
                           .simulate = simulate,
                           .log_likelihood = log_likelihood},
                          host};
    return &self->noise;
}
