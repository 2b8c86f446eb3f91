#include "tempering.h"

#include "resample_move.h"
#include "samplers/latent_prior.h"

#include <float.h>
#include <math.h>

/* Effective sample sizes, as fractions: the least that is carried to the next row, and what one
 * stage of tempering leaves. */
static const double CARRIED = 0.5, STAGE = 0.3;
/* The last stage may leave this share of that, to spare a stage with next to nothing to do. */
static const double LAST_STAGE = 0.7;

enum { PATIENT_STAGES = 30, PRIOR_BATCHES = 8 };

bool can_temper(const Population *population) {
    return population_effective(population, DBL_MIN) > 0;
}

static double choose_step(const Population *population) {
    const double rest = 1 - population->state.temperature;
    /* Failed runs cost their particles at any step, however short. */
    const double goal = fmin(STAGE, 0.7 * population_effective(population, DBL_MIN));
    if (population_effective(population, rest) >= LAST_STAGE * goal)
        return rest;
    double low = log(DBL_MIN), high = log(rest);
    while (high - low > 0.01) {
        const double middle = 0.5 * (low + high);
        if (population_effective(population, exp(middle)) >= goal)
            low = middle;
        else
            high = middle;
    }
    return exp(low);
}

/* Returns whether the temperature reached 1. */
static bool heat(Population *population, size_t stage) {
    PopulationState *state = &population->state;
    double step = choose_step(population);
    for (size_t i = 0; i < population->count; i++)
        population->log_weights[i] += step * population->fresh[i];
    /* Data far outside the prior would take a stage for each standard deviation of the way. Go
     * ahead of the weights instead, and leave the moves to catch up and to find the evidence. */
    if (stage >= PATIENT_STAGES + population->dimensions && step < 0.1 * state->temperature &&
        step < 1 - state->temperature) {
        step = state->temperature;
        state->evidence.variance = INFINITY;
    }
    if (step >= 1 - state->temperature)
        return true;
    state->temperature += step;
    return false;
}

static void settle(Population *population, size_t rows) {
    for (size_t i = 0; i < population->count; i++) {
        population->settled[i] += population->fresh[i];
        population->fresh[i] = 0;
    }
    population->state.settled_rows = rows;
    population->state.temperature = 0;
}

boed_status temper(Population *population, const boed_data *data, boed_stream stream, bool *moved) {
    size_t stage = 0;
    for (; !heat(population, stage); stage++) {
        const boed_status status =
            resample_move(population, data, CARRIED_MEMORY, boed_substream(stream, stage));
        if (status != BOED_OK)
            return status;
        data->host->progress(data->host, pow(population->state.temperature, 0.25));
    }
    settle(population, data->rows);
    *moved = stage > 0 || population_effective(population, 0) < CARRIED;
    return *moved ? resample_move(population, data, CARRIED_MEMORY, boed_substream(stream, stage))
                  : BOED_OK;
}

boed_status temper_from_prior(Population *population, const boed_data *data, boed_stream stream,
                              bool *found) {
    *found = false;
    for (size_t batch = 1; batch <= PRIOR_BATCHES && !*found; batch++) {
        population_reset(population);
        population->state.evidence.value = -log((double)batch);
        latent_prior_spread(data, boed_substream(stream, batch), population->count,
                            population->latents);
        const boed_status status = data->log_likelihood(data, 0, data->rows, population->latents,
                                                        population->count, NULL, population->fresh);
        if (status != BOED_OK)
            return status;
        *found = can_temper(population);
    }
    bool moved;
    return *found ? temper(population, data, boed_substream(stream, 0), &moved) : BOED_OK;
}
