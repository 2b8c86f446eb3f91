#include "roughness.h"

#include "common/linalg.h"

enum { POINTS = 24, ROUGH_POINTS = POINTS / 4 };
/* A step is about this many particles' share of a target's standard deviation. */
static const double STEP = 4;
static const double BENT = 0.5; /* A second difference, in the noise's standard deviations. */

/* A step each way from each of the first particles, in the direction in which a target grows. Their
 * lengths differ, so that no period can hide between them. */
static void place_steps(const Sample *sample, double *latents, double *direction) {
    const boed_question *question = sample->question;
    const size_t size = question->parameters;
    const size_t targets = question->targets;
    for (size_t i = 0; i < question->count * targets; i++) {
        add_scaled(direction + i % targets * size, sample->features[i] / (double)question->count,
                   question->latents + i / targets * size, size);
    }
    for (size_t run = 0; run < 2 * POINTS; run++) {
        const size_t j = run / 2;
        const double step = STEP / (double)question->count * (0.5 + (double)j / POINTS);
        add_scaled(latents + run * size, 1, question->latents + j * size, size);
        add_scaled(latents + run * size, run % 2 ? step : -step, direction + j % targets * size,
                   size);
    }
}

static bool is_bent(const boed_noise *noise, const boed_prediction *middle,
                    const boed_prediction *sides) {
    double squares = 0;
    for (size_t k = 0; k < noise->outputs; k++) {
        const double bend = clipped_mean(noise, k, &sides[k]) +
                            clipped_mean(noise, k, &sides[noise->outputs + k]) -
                            2 * clipped_mean(noise, k, &middle[k]);
        squares += pow(bend / output_sd(noise->families[k], &middle[k]), 2);
    }
    return squares > BENT * BENT;
}

boed_status roughness_find(bool *rough, Arena *arena, const Sample *sample, double runs) {
    const boed_question *question = sample->question;
    const size_t outputs = question->noise->outputs;
    *rough = false;
    if (question->count < POINTS || runs < 2 * POINTS ||
        question->predictions_left(question) < 2 * POINTS) {
        return BOED_OK;
    }
    double *latents = arena_doubles(arena, 2 * POINTS * question->parameters);
    double *directions = arena_doubles(arena, question->targets * question->parameters);
    boed_prediction *moved = arena_take(arena, 2 * POINTS * outputs, sizeof(boed_prediction));
    if (arena->failed) {
        return BOED_OK;
    }
    place_steps(sample, latents, directions);
    const boed_status status = question->predict(question, latents, 2 * POINTS, moved);
    size_t bent = 0;
    for (size_t j = 0; status == BOED_OK && j < POINTS; j++) {
        bent +=
            is_bent(question->noise, question->predictions + j * outputs, moved + 2 * j * outputs);
    }
    *rough = bent >= ROUGH_POINTS;
    return status;
}
