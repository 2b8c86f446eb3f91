/* Sequential Monte Carlo: weighted particles follow the posterior from row to row. */
#include "recheck.h"
#include "replicates.h"
#include "resample_move.h"
#include "rows.h"
#include "samplers/latent_prior.h"
#include "tempering.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What random numbers are for. */
enum { FOR_PRIOR, FOR_EXPECTING, FOR_TEMPERING, FOR_RECHECK, FOR_HANDING_OUT, FOR_ORDER };

/* Errors in particles that are handed out do not build up, so they may remember more. */
static const double HANDED_OUT_MEMORY = 0.25;
static const double UNMIXED_MEMORY = 0.5, UNSURE_EVIDENCE = 0.5;

static const boed_option options[] = {
    {.name = "rounds",
     .type = BOED_INTEGER,
     .fallback = "5",
     .low = 2,
     .high = 1e4,
     .help = "The most rounds of moves after each resampling; they end sooner once particles mix"},
    {0}};

typedef struct {
    Arena arena;
    Population population; /* Empty until the first row. */
    Replicates replicates;
    Recheck recheck;
    double *scratch;
} Smc;

static boed_stream stream_for(const boed_data *data, uint64_t purpose) {
    return boed_substream(boed_substream(data->stream, data->rows), purpose);
}

static boed_status create(const boed_setup *setup, void **self) {
    *self = calloc(1, sizeof(Smc));
    return *self ? BOED_OK : boed_fail(setup->host, "there is not enough memory");
}

static void destroy(void *self) {
    Smc *smc = self;
    arena_clear(&smc->arena);
    free(smc);
}

static boed_status allocate(Smc *smc, const boed_data *data) {
    /* However few are asked for, each half needs enough particles to have a shape. */
    const size_t least = 64 + 32 * data->parameters;
    const size_t count = data->particles > least ? data->particles : least;
    smc->scratch = arena_doubles(&smc->arena, 2 * data->noise->outputs);
    if (!population_init(&smc->population, &smc->arena, count, data->parameters) ||
        !replicates_init(&smc->replicates, &smc->arena, count, data->noise->outputs))
        return boed_fail(data->host, "there is not enough memory for %zu particles", count);
    population_reset(&smc->population);
    return BOED_OK;
}

/* Leaves the row unsettled if no particle can explain it. */
static boed_status take_row(Smc *smc, const boed_data *data) {
    Population *population = &smc->population;
    const boed_prediction *predictions;
    boed_status status = replicates_predict(&smc->replicates, data, population, &predictions);
    if (status != BOED_OK)
        return status;
    const double expected = recheck_expect(population, data, predictions,
                                           stream_for(data, FOR_EXPECTING), smc->scratch);
    row_log_likelihood(data, data->rows - 1, predictions, population->count, population->fresh);
    if (!can_temper(population))
        return BOED_OK;
    bool moved = true;
    status = temper(population, data, stream_for(data, FOR_TEMPERING), &moved);
    if (moved)
        smc->replicates.count = 0;
    if (status == BOED_OK)
        recheck_record(&smc->recheck, population, data, expected);
    return status;
}

static boed_status update(void *self, const boed_data *data, boed_update *result) {
    Smc *smc = self;
    Population *population = &smc->population;
    boed_status status = BOED_OK;
    if (population->count == 0) {
        status = allocate(smc, data);
        if (status != BOED_OK)
            return status;
        latent_prior_spread(data, stream_for(data, FOR_PRIOR), population->count,
                            population->latents);
    }
    status = take_row(smc, data);
    /* Rechecks wait until the rows have doubled, which keeps their cost linear. `draw` never waits.
     */
    if (status == BOED_OK &&
        (population->state.settled_rows < data->rows ||
         (recheck_is_due(&smc->recheck) && data->rows >= 2 * smc->recheck.rows))) {
        smc->replicates.count = 0;
        status = recheck_run(&smc->recheck, population, data, stream_for(data, FOR_RECHECK));
    }
    if (status != BOED_OK)
        return status;
    double log_density, log_likelihood;
    population_means(population, &log_density, &log_likelihood);
    const Evidence evidence = population_evidence(population);
    if (isfinite(evidence.variance))
        result->information = fmax(log_likelihood - evidence.value, 0);
    return BOED_OK;
}

static void warn(const boed_host *host, const Population *population, const Recheck *recheck) {
    const PopulationState *state = &population->state;
    if (state->memory > UNMIXED_MEMORY || !(sqrt(state->evidence.variance) < UNSURE_EVIDENCE))
        boed_warn(
            host, "mixing",
            "The sampler's particles have not mixed, so the posterior and the gains may be "
            "wrong. Raise --particles or sampler.rounds, and see whether another --seed "
            "agrees. Narrower priors, or parameters that depend less on each other, also help.");
    if (recheck->disagreement > 0)
        boed_warn(host, "modes",
                  "Independent searches for the posterior ended in different places. The best is "
                  "reported, but a better one may have been missed. Raise --particles or narrow "
                  "the priors, and see whether another --seed agrees.");
}

/* Relatives are neighbours in the population, so a shuffle makes each prefix a fair sample. */
static void hand_out(Population *population, const boed_data *data, boed_ensemble *ensemble) {
    const size_t dimensions = data->parameters;
    for (size_t i = 0; i < data->particles; i++) {
        double uniform;
        data->host->uniform(stream_for(data, FOR_ORDER), i, &uniform, 1);
        const size_t pick = i + (size_t)(uniform * (double)(population->count - i));
        memcpy(ensemble->latents + i * dimensions, population->latents + pick * dimensions,
               dimensions * sizeof(double));
        ensemble->log_likelihoods[i] = population->settled[pick];
        population_place(population, pick, population, i);
    }
    const Evidence evidence = population_evidence(population);
    if (isfinite(evidence.variance)) {
        ensemble->log_evidence = evidence.value;
        ensemble->log_evidence_se = sqrt(evidence.variance);
    }
}

static boed_status draw(void *self, const boed_data *data, boed_ensemble *ensemble) {
    const Smc *smc = self;
    if (data->rows == 0) {
        latent_prior_spread(data, stream_for(data, FOR_PRIOR), data->particles, ensemble->latents);
        latent_prior_finish(data, ensemble);
        return BOED_OK;
    }
    Arena arena = {0};
    Population copy;
    if (!population_init(&copy, &arena, smc->population.count, data->parameters))
        return arena_finish(&arena, data->host, BOED_OK);
    population_copy(&copy, &smc->population);
    Recheck recheck = smc->recheck;
    boed_status status = BOED_OK;
    if (recheck_is_due(&recheck))
        status = recheck_run(&recheck, &copy, data, stream_for(data, FOR_RECHECK));
    if (status == BOED_OK && population_is_weighted(&copy))
        status = resample_move(&copy, data, HANDED_OUT_MEMORY, stream_for(data, FOR_HANDING_OUT));
    if (status == BOED_OK) {
        warn(data->host, &copy, &recheck);
        hand_out(&copy, data, ensemble);
    }
    return arena_finish(&arena, data->host, status);
}

typedef struct {
    void *bytes;
    size_t count;
} Part;

enum { PARTS = 8 };

/* The saved state, in order. The sizes of the last two parts depend on the first. */
static void list_parts(Smc *smc, Part parts[PARTS]) {
    Population *population = &smc->population;
    Replicates *replicates = &smc->replicates;
    const size_t column = population->count * sizeof(double);
    parts[0] = (Part){&replicates->count, sizeof(size_t)};
    parts[1] = (Part){&smc->recheck, sizeof(Recheck)};
    parts[2] = (Part){&population->state, sizeof(PopulationState)};
    parts[3] = (Part){population->latents, column * population->dimensions};
    parts[4] = (Part){population->settled, column};
    parts[5] = (Part){population->log_weights, column};
    parts[6] = (Part){replicates->inputs, replicates->count * sizeof(size_t)};
    parts[7] = (Part){replicates->predictions,
                      replicates->count * replicates->stride * sizeof(boed_prediction)};
}

static void save(void *self, const boed_writer *writer) {
    Smc *smc = self;
    Part parts[PARTS];
    list_parts(smc, parts);
    for (size_t i = 0; i < PARTS && smc->population.count > 0; i++)
        writer->write(writer, parts[i].bytes, parts[i].count);
}

static bool read_state(Smc *smc, const char *bytes, size_t count) {
    if (count < sizeof(size_t))
        return false;
    memcpy(&smc->replicates.count, bytes, sizeof(size_t));
    if (smc->replicates.count > smc->replicates.capacity)
        return false;
    Part parts[PARTS];
    list_parts(smc, parts);
    for (size_t i = 0; i < PARTS; i++) {
        if (count < parts[i].count)
            return false;
        memcpy(parts[i].bytes, bytes, parts[i].count);
        bytes += parts[i].count;
        count -= parts[i].count;
    }
    return count == 0;
}

static boed_status restore(void *self, const boed_data *data, const void *bytes, size_t count) {
    Smc *smc = self;
    if (data->rows == 0 && count == 0)
        return BOED_OK;
    boed_status status = allocate(smc, data);
    if (status == BOED_OK &&
        !(read_state(smc, bytes, count) && smc->population.state.settled_rows == data->rows))
        status = boed_fail(data->host, "the saved state does not fit this study and its data");
    if (status != BOED_OK) {
        arena_clear(&smc->arena);
        *smc = (Smc){0};
    }
    return status;
}

BOED_SAMPLER(.name = "smc",
             .summary = "Tempered sequential Monte Carlo: any noise, separate modes, the evidence",
             .options = options, .create = create, .destroy = destroy, .draw = draw,
             .update = update, .save = save, .restore = restore, .flags = BOED_HEEDS_SIDES)
