/* Sequential Monte Carlo: weighted particles follow the posterior from row to row. */
#include "blocks/block_evidence.h"
#include "blocks/partition.h"
#include "linear/correction.h"
#include "resample_move.h"
#include "rows.h"
#include "samplers/latent_prior.h"
#include "state.h"
#include "tempering.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What random numbers are for. */
enum {
    FOR_PRIOR,
    FOR_EXPECTING,
    FOR_TEMPERING,
    FOR_RECHECK,
    FOR_HANDING_OUT,
    FOR_ORDER,
    FOR_DEPENDENCE,
    FOR_FIT,
    FOR_REFIT,
    FOR_CORRECTION,
    FOR_EVIDENCE,
    FOR_SEPARATING
};

/* Spreads of a fit's log weights: see correction.h. A poor fit may lie many sds from the posterior.
 * Particles that start there can seem to mix before they arrive, unlike those from the prior. */
static const double CLOSE_FIT = 1, POOR_FIT = 3;
enum { FEWEST_PARTICLES = 256 };
static const double UNMIXED_MEMORY = 0.5, UNSURE_EVIDENCE = 0.5;

static const boed_option options[] = {
    {.name = "rounds",
     .type = BOED_INTEGER,
     .fallback = "5",
     .low = 2,
     .high = 1e4,
     .help = "The most rounds of moves after each resampling; they end sooner once particles mix"},
    {0}};

static boed_stream stream_for(const boed_data *data, uint64_t purpose) {
    return boed_substream(boed_substream(data->stream, data->rows), purpose);
}

static boed_status create(const boed_setup *setup, void **self) {
    *self = calloc(1, sizeof(Smc));
    return *self ? BOED_OK : boed_fail(setup->host, "there is not enough memory");
}

static void destroy(void *self) {
    smc_clear(self);
    free(self);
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

static boed_status search_again(Smc *smc, const boed_data *data) {
    smc->replicates.count = 0;
    return recheck_run(&smc->recheck, &smc->population, data, stream_for(data, FOR_RECHECK));
}

/* Whether particles are better made from this fit than carried from row to row. */
static bool fit_serves(const ModelFit *fit, FitOutcome outcome, const Dependence *dependence,
                       const boed_data *data) {
    const double spread = fit->state.spread;
    if (outcome == FIT_USELESS || !(spread <= POOR_FIT))
        return false;
    if (spread <= CLOSE_FIT)
        return true;
    Arena arena = {0};
    Partition partition;
    const bool partitioned = partition_find(&partition, &arena, dependence, data->parameters);
    arena_clear(&arena);
    return !partitioned;
}

/* The old rows are fitted again whenever the rows have doubled, which keeps the cost linear. */
static boed_status fit_row(Smc *smc, const boed_data *data) {
    ModelFit *fit = &smc->fit;
    FitOutcome outcome = FIT_USELESS;
    boed_status status = model_fit_add_row(fit, data, stream_for(data, FOR_FIT), &outcome);
    const bool due = outcome != FIT_USELESS && data->rows >= 2 * fit->state.refitted_rows;
    if (status == BOED_OK && due)
        status = model_fit_refit(fit, data, stream_for(data, FOR_REFIT), &outcome);
    if (status != BOED_OK ||
        (due ? fit_serves(fit, outcome, &smc->dependence, data) : outcome != FIT_USELESS))
        return status;
    status = smc_begin_particles(smc, data);
    if (status != BOED_OK)
        return status;
    return search_again(smc, data);
}

static boed_status carry_particles(Smc *smc, const boed_data *data) {
    Population *population = &smc->population;
    boed_status status = BOED_OK;
    if (population->count == 0) {
        status = smc_begin_particles(smc, data);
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
         (recheck_is_due(&smc->recheck) && data->rows >= 2 * smc->recheck.rows)))
        status = search_again(smc, data);
    return status;
}

static double information(const Smc *smc) {
    if (smc->fitting)
        return smc->fit.state.spread <= CLOSE_FIT
                   ? approximation_information(&smc->fit.approximation)
                   : NAN;
    double log_density, log_likelihood;
    population_means(&smc->population, &log_density, &log_likelihood);
    const Evidence evidence = population_evidence(&smc->population);
    return isfinite(evidence.variance) ? fmax(log_likelihood - evidence.value, 0) : NAN;
}

static boed_status update(void *self, const boed_data *data, boed_update *result) {
    Smc *smc = self;
    boed_status status = BOED_OK;
    if (data->parameters > FEW_PARAMETERS) {
        status = dependence_add_row(&smc->dependence, data, stream_for(data, FOR_DEPENDENCE));
        if (status == BOED_OK && data->rows == 1)
            status = smc_begin_fitting(smc, data);
    }
    const bool refuted = smc->dependence.refuted;
    if (status == BOED_OK)
        status = smc->fitting ? fit_row(smc, data) : carry_particles(smc, data);
    if (status == BOED_OK && smc->dependence.refuted != refuted) {
        population_reset(&smc->population);
        status = search_again(smc, data);
    }
    if (status == BOED_OK)
        result->information = information(smc);
    return status;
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

/* Leaves `population` without the rows if the fit no longer serves. */
static boed_status draw_from_fit(const Smc *smc, const boed_data *data, Arena *arena,
                                 Population *population) {
    ModelFit fit;
    if (!model_fit_init(&fit, arena, data->parameters))
        return BOED_OK;
    model_fit_copy(&fit, &smc->fit);
    FitOutcome outcome = FIT_SETTLED;
    boed_status status = BOED_OK;
    if (fit.state.refitted_rows < data->rows) {
        status = model_fit_refit(&fit, data, stream_for(data, FOR_REFIT), &outcome);
        if (status != BOED_OK || !fit_serves(&fit, outcome, &smc->dependence, data))
            return status;
    }
    /* A close fit needs few moves, and so no more particles than a fair evidence does. */
    if (fit.state.spread < CLOSE_FIT / 2)
        population->count = data->particles > FEWEST_PARTICLES ? data->particles : FEWEST_PARTICLES;
    bool found;
    return correction_run(population, &fit.approximation, data, stream_for(data, FOR_CORRECTION),
                          &found);
}

/* Gives particles that were carried, or that have yet to be found, equal weights. */
static boed_status finish_particles(Population *population, Recheck *recheck,
                                    const boed_data *data) {
    boed_status status = BOED_OK;
    if (population->state.settled_rows < data->rows || recheck_is_due(recheck) ||
        recheck_is_advised(recheck, data))
        status = recheck_run(recheck, population, data, stream_for(data, FOR_RECHECK));
    if (status == BOED_OK && population_is_weighted(population))
        status =
            resample_move(population, data, HANDED_OUT_MEMORY, stream_for(data, FOR_HANDING_OUT));
    if (status == BOED_OK && population->dependence)
        status = block_evidence_revise(population, data, stream_for(data, FOR_EVIDENCE));
    if (status == BOED_OK && population->dependence)
        status = separate_copies(population, data, stream_for(data, FOR_SEPARATING));
    return status;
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
    if (!population_init(&copy, &arena, smc_particles(data), data->parameters))
        return arena_finish(&arena, data->host, BOED_OK);
    Recheck recheck = smc->recheck;
    Dependence dependence = smc->dependence;
    boed_status status = BOED_OK;
    if (smc->fitting)
        status = draw_from_fit(smc, data, &arena, &copy);
    else
        population_copy(&copy, &smc->population);
    if (status == BOED_OK && !arena.failed && !(smc->fitting && copy.state.settled_rows > 0)) {
        copy.dependence = dependence.rows > 0 ? &dependence : NULL;
        status = finish_particles(&copy, &recheck, data);
        /* Moves by a partition that has proved false may have left the particles astray. */
        if (status == BOED_OK && dependence.refuted && !smc->dependence.refuted) {
            population_reset(&copy);
            status = finish_particles(&copy, &recheck, data);
        }
    }
    if (status == BOED_OK && !arena.failed) {
        warn(data->host, &copy, &recheck);
        hand_out(&copy, data, ensemble);
    }
    return arena_finish(&arena, data->host, status);
}

BOED_SAMPLER(.name = "smc",
             .summary = "Tempered sequential Monte Carlo: any noise, separate modes, the evidence",
             .options = options, .create = create, .destroy = destroy, .draw = draw,
             .update = update, .save = smc_save, .restore = smc_restore, .flags = BOED_HEEDS_SIDES)
