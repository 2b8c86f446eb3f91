/* Bounds from Gaussian mixtures: one on the measurements for the upper bound, and one on
 * measurements and latents together for the lower. */
#include "common/mixture.h"
#include "common/linalg.h"
#include "shared/gaussian_fit.h"
#include "shared/parallel_loop.h"
#include "shared/projection.h"
#include "shared/reduction.h"
#include "shared/target_values.h"

#include <string.h>

enum { MOST_FITTED = 4096, MOST_FITTED_IN_RANKING = 768, CONTRASTS = 64 };
static const double TAIL_SHARE = 1e-3; /* The mass that each density gives to a broad Cauchy. */

static const boed_option options[] = {
    {.name = "components",
     .type = BOED_INTEGER,
     .fallback = "16",
     .low = 1,
     .high = MIXTURE_MOST_COMPONENTS,
     .help = "The most Gaussians in a mixture; held-out particles choose how many are used"},
    {0}};

typedef struct {
    const boed_question *question;
    const Spread *spreads;
    Measurements measurements;
    size_t components;
    size_t unknowns;       /* The targets, or else all the parameters. */
    const double *latents; /* count x unknowns */
    bool wants_lower;
    double *uppers;     /* For each particle: log p(y | z) - log q(y), */
    double *posteriors; /* log q(z | y), */
    double *marginals;  /* and with targets, log q(z), */
    double *excesses;   /* and what a fitted q(z) may have added to the gain. */
    bool done[FOLDS];
} Scoring;

typedef struct {
    Mixture mixture;
    Gaussian broad;
    double *scratch;
} Density;

/* What one fold is fitted to: a row for each particle, of its reduced measurement and then its
 * latents. */
typedef struct {
    const Scoring *scoring;
    Arena arena;
    Reduction reduction;
    Fold fold;
    size_t count, width;
    double *rows;
} Training;

/* Before any data, the density of targets that are parameters is known. */
static bool has_known_targets(const boed_question *question) {
    return question->from_prior && question->target_latents;
}

static const double *unknowns_of(const boed_question *question, Arena *arena) {
    if (question->targets == 0 || question->target_latents) {
        return question->targets ? question->target_latents : question->latents;
    }
    return targets_are_tied(question) ? target_scores(question, arena, true)
                                      : target_features(question, arena);
}

/* Fits `dimensions` columns of the rows, from `first` on. */
static bool density_fit(Density *density, Training *training, size_t first, size_t dimensions) {
    const Scoring *scoring = training->scoring;
    const size_t count = training->count;
    /* A component needs about as many points as it has numbers to fit. */
    const size_t supported = 1 + count / (dimensions * (dimensions + 3) / 2);
    double *points = arena_doubles(&training->arena, count * dimensions);
    density->scratch = arena_doubles(&training->arena, dimensions);
    gaussian_init(&density->broad, &training->arena, dimensions);
    if (!mixture_init(&density->mixture, &training->arena, dimensions,
                      supported < scoring->components ? supported : scoring->components)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        memcpy(points + i * dimensions, training->rows + i * training->width + first,
               dimensions * sizeof(double));
    }
    gaussian_fit(&density->broad, points, NULL, count, density->scratch);
    return mixture_fit(&density->mixture, points, count, scoring->question->host);
}

/* A Cauchy's leading coordinates are Cauchy too, so this is the exact marginal. */
static bool density_marginal(Density *marginal, const Density *joint, Arena *arena,
                             size_t dimensions) {
    marginal->scratch = joint->scratch;
    gaussian_init(&marginal->broad, arena, dimensions);
    if (!mixture_init(&marginal->mixture, arena, dimensions, joint->mixture.count)) {
        return false;
    }
    gaussian_marginal(&marginal->broad, &joint->broad);
    mixture_marginal(&marginal->mixture, &joint->mixture);
    return true;
}

static double log_density(const Density *density, const double *point) {
    const Gaussian *broad = &density->broad;
    const double distance = gaussian_whiten(broad, point, density->scratch);
    const double tail = cauchy_log_density(distance, broad->dimensions) + broad->log_peak +
                        0.5 * LOG_TWO_PI * (double)broad->dimensions;
    return defensive_mixture(mixture_log_density(&density->mixture, point, density->scratch), tail,
                             TAIL_SHARE);
}

static double fill_row(Training *training, size_t measurement, double *row) {
    const Scoring *scoring = training->scoring;
    memcpy(row + training->reduction.kept,
           scoring->latents + measurement / scoring->measurements.draws * scoring->unknowns,
           scoring->unknowns * sizeof(double));
    return reduction_apply(&training->reduction, measurement, row);
}

static bool gather(Training *training) {
    if (!reduction_fit(&training->reduction, &training->arena, training->fold, training->count)) {
        return false;
    }
    training->width = training->reduction.kept + training->scoring->unknowns;
    training->rows = arena_doubles(&training->arena, training->count * training->width);
    for (size_t i = 0; training->rows && i < training->count; i++) {
        fill_row(training, fold_other(training->fold, i) * training->scoring->measurements.draws,
                 training->rows + i * training->width);
    }
    return training->rows != NULL;
}

/* The log of the mean of q(z | y) / q(z), for one particle's y, over its own z and its neighbours'.
 * Taking it from the gain gives a contrastive lower bound, which holds whatever the densities. */
static double find_excess(Training *training, const Density *joint, const Density *given,
                          size_t particle) {
    const Scoring *scoring = training->scoring;
    const Fold fold = training->fold;
    const size_t size = fold.end - fold.first;
    const size_t count = size < CONTRASTS ? size : CONTRASTS;
    double *row = training->rows;
    double ratios[CONTRASTS];
    fill_row(training, particle * scoring->measurements.draws, row);
    for (size_t i = 0; i < count; i++) {
        const size_t other = fold.first + (particle - fold.first + i) % size;
        memcpy(row + training->reduction.kept, scoring->latents + other * scoring->unknowns,
               scoring->unknowns * sizeof(double));
        ratios[i] = log_density(joint, row) - scoring->marginals[other];
    }
    return log_sum_exp(ratios, count) - log((double)count) - log_density(given, row);
}

static bool score_particles(Scoring *scoring, Training *training) {
    const boed_question *question = scoring->question;
    const Measurements *measurements = &scoring->measurements;
    const size_t kept = training->reduction.kept;
    const bool fits_targets = question->targets > 0 && !has_known_targets(question);
    Density outcome, joint, given, targets;
    if (!density_fit(&outcome, training, 0, kept) ||
        (scoring->wants_lower && !(density_fit(&joint, training, 0, training->width) &&
                                   density_marginal(&given, &joint, &training->arena, kept))) ||
        (fits_targets && !density_fit(&targets, training, kept, scoring->unknowns))) {
        return false;
    }
    const double share = 1 / (double)measurements->draws;
    double *row = training->rows; /* The fits no longer need it. */
    for (size_t j = training->fold.first; j < training->fold.end; j++) {
        for (size_t t = j * measurements->draws; t < (j + 1) * measurements->draws; t++) {
            const double rest = fill_row(training, t, row);
            scoring->uppers[j] +=
                share * (measurements->log_likelihoods[t] - log_density(&outcome, row) - rest);
            if (scoring->wants_lower) {
                scoring->posteriors[j] +=
                    share * (log_density(&joint, row) - log_density(&given, row));
            }
        }
        if (fits_targets) {
            scoring->marginals[j] = log_density(&targets, row + kept);
        }
    }
    const bool contrasts = fits_targets && !question->ranking;
    for (size_t j = training->fold.first; contrasts && j < training->fold.end; j++) {
        scoring->excesses[j] = find_excess(training, &joint, &given, j);
    }
    return true;
}

static void score_fold(void *context, size_t index, size_t worker) {
    (void)worker;
    Scoring *scoring = context;
    const boed_question *question = scoring->question;
    const Fold fold = fold_at(index, question->count);
    const size_t most = question->ranking ? MOST_FITTED_IN_RANKING : MOST_FITTED;
    Training training = {.scoring = scoring,
                         .reduction = {.question = question,
                                       .measurements = &scoring->measurements,
                                       .spreads = scoring->spreads},
                         .fold = fold,
                         .count = fold_others(fold) < most ? fold_others(fold) : most};
    scoring->done[index] = gather(&training) && score_particles(scoring, &training);
    arena_clear(&training.arena);
}

static void find_prior_marginals(const Scoring *scoring, Arena *arena) {
    const size_t size = scoring->unknowns;
    double *scratch = arena_doubles(arena, size);
    Gaussian prior;
    if (!gaussian_init(&prior, arena, size) || !scratch) {
        return;
    }
    memcpy(prior.factor, scoring->question->target_correlation, size * size * sizeof(double));
    gaussian_factorize(&prior);
    for (size_t j = 0; j < scoring->question->count; j++) {
        scoring->marginals[j] = gaussian_log_density(&prior, scoring->latents + j * size, scratch);
    }
}

static void summarize(const Scoring *scoring, boed_score *score) {
    const boed_question *question = scoring->question;
    const Average upper = average(scoring->uppers, question->count);
    offer_upper(score, upper, NULL);
    score->eig = question->ranking ? upper.value : score->upper;
    if (!scoring->wants_lower) {
        return;
    }
    add_scaled(scoring->posteriors, -1,
               question->targets ? scoring->marginals : question->log_densities, question->count);
    const Average gain = average(scoring->posteriors, question->count);
    if (!question->targets) {
        offer_lower(score, with_evidence_error(gain, question), NULL);
        return;
    }
    add_scaled(scoring->posteriors, -1, scoring->excesses, question->count);
    offer_lower(score, average(scoring->posteriors, question->count), NULL);
    score->eig = question->ranking ? gain.value : within_bounds(score, gain.value);
}

static boed_status find_bounds(const boed_question *question, boed_score *score) {
    const boed_host *host = question->host;
    const double outputs = (double)question->noise->outputs;
    const double cost = (double)question->count * (outputs * outputs + 3000);
    Arena arena = {0};
    Scoring scoring = {.question = question,
                       .spreads = output_spreads(question, &arena),
                       .components = (size_t)host->number(host, "components"),
                       .unknowns = question->targets ? question->targets : question->parameters,
                       .latents = unknowns_of(question, &arena),
                       .wants_lower =
                           question->targets || (question->log_densities && !question->ranking),
                       .uppers = arena_doubles(&arena, question->count),
                       .posteriors = arena_doubles(&arena, question->count),
                       .marginals = arena_doubles(&arena, question->count),
                       .excesses = arena_doubles(&arena, question->count)};
    const size_t draws = affordable_draws(cost, question->ranking ? 4e6 : 1e8);
    if (!measurements_simulate(&scoring.measurements, &arena, question, draws, scoring.spreads)) {
        return arena_finish(&arena, host, BOED_OK);
    }
    if (question->targets && has_known_targets(question)) {
        find_prior_marginals(&scoring, &arena);
    }
    const boed_status status = parallel_loop(host, FOLDS, cost, score_fold, &scoring);
    for (size_t index = 0; index < FOLDS; index++) {
        arena.failed |= !scoring.done[index];
    }
    summarize(&scoring, score);
    return arena_finish(&arena, host, status);
}

static boed_status estimate(void *self, const boed_question *question, boed_score *score) {
    (void)self;
    return estimate_projected(question, find_bounds, score);
}

BOED_ESTIMATOR(.name = "mixture",
               .summary = "Bounds from Gaussian mixtures, for skewed or multi-modal outcomes",
               .options = options,
               .flags = BOED_HEEDS_TARGETS | BOED_HEEDS_ANY_TARGET | BOED_HEEDS_LIMITS,
               .estimate = estimate, .min_particles = gaussian_min_particles)
