#include "recheck.h"

#include "resample_move.h"
#include "reversed.h"
#include "rows.h"
#include "tempering.h"

#include <math.h>

enum { SIMULATED_ROWS = 32, MOST_PASSES = 3 };
/* In nats: as much as a value ten standard deviations from its prediction. */
static const double GROSS_SURPRISE = 50;
/* The rows are twenty times less likely than the particles expected. */
static const double MILD_SURPRISE = 3;

/* A censored number is left out of what a row is expected to add: it adds no more than 0. */
static bool is_exact(const boed_data *data, size_t output) {
    const size_t row = data->rows - 1;
    return !isnan(row_observed(data, row)[output]) && !row_is_censored(data, row, output);
}

/* The log likelihood, under one run, of a row simulated from that run. */
static double own_log_likelihood(const boed_data *data, const boed_prediction *prediction,
                                 boed_stream stream, size_t draw, double *scratch) {
    const boed_noise *noise = data->noise;
    double *simulated = scratch + noise->outputs, result;
    data->host->uniform(stream, draw, scratch, noise->outputs);
    noise->simulate(noise, prediction, scratch, simulated);
    for (size_t k = 0; k < noise->outputs; k++)
        if (!is_exact(data, k))
            simulated[k] = NAN;
    noise->log_likelihood(noise, simulated, prediction, 1, &result);
    return result;
}

double recheck_expect(const Population *population, const boed_data *data,
                      const boed_prediction *predictions, boed_stream stream, double *scratch) {
    double sum = 0, count = 0;
    for (size_t draw = 0; draw < SIMULATED_ROWS; draw++) {
        const size_t i = draw * population->count / SIMULATED_ROWS;
        const boed_prediction *prediction = predictions + i * data->noise->outputs;
        if (isnan(prediction->center))
            continue;
        const double result = own_log_likelihood(data, prediction, stream, draw, scratch);
        sum += isfinite(result) ? result : 0;
        count += isfinite(result);
    }
    double log_density, log_likelihood;
    population_means(population, &log_density, &log_likelihood);
    return log_density + sum / fmax(count, 1);
}

void recheck_record(Recheck *recheck, const Population *population, const boed_data *data,
                    double expected) {
    double log_density, log_likelihood, allowance = 0;
    population_means(population, &log_density, &log_likelihood);
    for (size_t k = 0; k < data->noise->outputs; k++)
        allowance += isnan(row_observed(data, data->rows - 1)[k]) ? 0 : is_exact(data, k) ? 0.5 : 1;
    /* Page's cumulative sum. If the study is right, a row's surprise is zero on average. */
    if (data->rows > 1) {
        recheck->surprise = fmax(recheck->surprise + expected - log_density - allowance, 0);
        recheck->worst = fmax(recheck->worst, expected - log_density - allowance);
    }
    /* A limit that grows with the rows keeps false alarms rare in a file of any length. */
    if (recheck->surprise > 4 + 1.5 * log((double)data->rows))
        recheck->surprise = INFINITY;
}

bool recheck_is_due(const Recheck *recheck) {
    return recheck->surprise == INFINITY;
}

bool recheck_is_advised(const Recheck *recheck, const boed_data *data) {
    return recheck->surprise > MILD_SURPRISE && data->parameters <= FEW_PARAMETERS &&
           data->rows <= 2 * data->parameters;
}

/* The gap between two evidences, or 0 if chance could explain it. */
static double disagreement(const Population *a, const Population *b) {
    const Evidence first = population_evidence(a), second = population_evidence(b);
    const double gap = fabs(first.value - second.value);
    return gap > 0.2 + 4 * sqrt(fmin(first.variance + second.variance, 1)) ? gap : 0;
}

static boed_status arena_pass(Recheck *recheck, Population *population, const Population *pass,
                              const boed_data *data, boed_stream stream) {
    if (population->state.settled_rows < data->rows) {
        population_copy(population, pass);
        return BOED_OK;
    }
    recheck->disagreement = disagreement(population, pass);
    population_merge(population, pass, data->host, boed_substream(stream, 0));
    return resample_move(population, data, CARRIED_MEMORY, boed_substream(stream, 1));
}

/* The pass replaces the population if it is clearly better, and is otherwise forgotten. */
static boed_status try_last_rows_first(Recheck *recheck, Population *population, Population *pass,
                                       const boed_data *data, boed_stream stream) {
    bool found;
    const boed_status status = temper_last_rows_first(pass, data, stream, &found);
    if (status == BOED_OK && found &&
        population_mean_log_density(pass) >
            population_mean_log_density(population) + GROSS_SURPRISE / 2) {
        recheck->disagreement = disagreement(population, pass);
        population_copy(population, pass);
    }
    return status;
}

boed_status recheck_run(Recheck *recheck, Population *population, const boed_data *data,
                        boed_stream stream) {
    /* The mean log density of particles that the worst row would not have surprised. */
    const bool gross = recheck->worst > GROSS_SURPRISE && !population->dependence;
    const double hoped =
        gross ? population_mean_log_density(population) + recheck->worst : -INFINITY;
    *recheck = (Recheck){.rows = data->rows, .disagreement = INFINITY};
    Arena arena = {0};
    Population pass;
    if (!population_init(&pass, &arena, population->count, population->dimensions))
        return arena_finish(&arena, data->host, BOED_OK);
    pass.dependence = population->dependence;
    boed_status status = BOED_OK;
    bool found = true;
    for (size_t i = 0; i < MOST_PASSES && status == BOED_OK && found && recheck->disagreement > 0;
         i++) {
        status = temper_from_prior(&pass, data, boed_substream(stream, 2 * i), &found);
        if (status == BOED_OK && found)
            status =
                arena_pass(recheck, population, &pass, data, boed_substream(stream, 2 * i + 1));
    }
    if (status == BOED_OK && population->state.settled_rows < data->rows)
        status = data->unexplained(data, data->rows - 1);
    if (status == BOED_OK && population_mean_log_density(population) < hoped - GROSS_SURPRISE)
        status = try_last_rows_first(recheck, population, &pass, data,
                                     boed_substream(stream, 2 * (uint64_t)MOST_PASSES));
    return arena_finish(&arena, data->host, status);
}
