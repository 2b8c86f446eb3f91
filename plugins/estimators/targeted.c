/* Bounds on the gain about targets, from the model runs in hand. */
#include "shared/gaussian_fit.h"
#include "shared/projection.h"
#include "shared/target_values.h"
#include "targets/cell_bounds.h"
#include "targets/fitted_bound.h"
#include "targets/linear_bounds.h"
#include "targets/roughness.h"

/* Isolations. Above the first a fit may do better than contrasts, and above the second they fall
 * well short. */
static const double SLIGHT_ISOLATION = 0.03, SOME_ISOLATION = 0.25;
static const double TIGHT = 0.05, SLIGHT_GAIN = 0.03; /* In nats. */
enum {
    MOST_FITTED_OUTPUTS = 128,
    /* With fewer particles, the cells' allowance falls short for outputs that ripple. */
    FEWEST_FOR_ALLOWANCE = 1000
};

static const boed_option options[] = {
    {.name = "runs",
     .fallback = "2.5",
     .high = 1e6,
     .help = "The most further model runs, for each particle, to spend on the bounds"},
    {0}};

static Average difference(double whole, double whole_se, Average rest) {
    return (Average){whole - rest.value, hypot(whole_se, rest.se)};
}

/* Contrasts cannot show a whole gain beyond log J, but other estimators can. Runs are worth
 * spending on it only if the rest is known. */
static boed_status ask_about_whole(const Sample *sample, const CellBounds *cells,
                                   boed_score *score) {
    const boed_question *question = sample->question;
    const bool rest_known = cells->isolation < SOME_ISOLATION || cells->most_rest.value < 1;
    if (question->ranking && !(rest_known && sample->whole.isolation > SOME_ISOLATION)) {
        return BOED_OK;
    }
    const char *const settings[] = {
        "runs", rest_known ? question->host->text(question->host, "runs") : "0", NULL};
    boed_score whole = {.size = sizeof(whole)};
    const boed_status status = question->ask_about_all(question, "auto", settings, &whole);
    if (status == BOED_OK) {
        offer_lower(score, difference(whole.lower, whole.lower_se, cells->most_rest), NULL);
        offer_upper(score, difference(whole.upper, whole.upper_se, cells->least_rest), NULL);
    }
    if (status == BOED_OK && rest_known) {
        score->eig = fmax(score->eig, cells->lower.value + whole.eig - sample->whole.lower.value);
    }
    return status;
}

static boed_status fit_densities(const Sample *sample, Arena *arena, const CellBounds *cells,
                                 boed_score *score) {
    Average lower;
    Average upper;
    boed_status status = fitted_bound_find(&lower, arena, sample);
    offer_lower(score, lower, NULL);
    score->eig = fmax(score->eig, lower.value);
    if (status != BOED_OK ||
        (sample->question->ranking ? cells->isolation < SOME_ISOLATION : is_tight(score, TIGHT))) {
        return status;
    }
    status = linear_bounds_find(&lower, &upper, arena, sample);
    offer_lower(score, lower, NULL);
    offer_upper(score, upper, NULL);
    score->eig = fmax(score->eig, lower.value);
    return status;
}

/* No measurement can teach more about targets with few values than which value they have. */
static void offer_entropy(const Sample *sample, Arena *arena, boed_score *score) {
    const Cells *cells = &sample->cells;
    double *surprises = arena_doubles(arena, cells->count);
    for (size_t i = 0; surprises && i < cells->count; i++) {
        size_t level = 0;
        while (level + 1 < cells->levels && !cells->at[level][i].pure) {
            level++;
        }
        const Cell cell = cells->at[level][i];
        /* Values that were seen only once stand for those that were not seen at all. */
        surprises[i] =
            !cell.pure ? INFINITY : log((double)cells->count / fmax((double)cell.count - 1, 1e-3));
    }
    if (surprises) {
        offer_upper(score, average(surprises, cells->count), NULL);
    }
}

/* Cells whose targets differ bound the rest only if the outputs change little across the narrowest,
 * and there are particles enough to show what the wider ones lose. */
static boed_status check_cells(const Sample *sample, Arena *arena, CellBounds *cells) {
    const boed_question *question = sample->question;
    if (question->ranking || cells->pure || cells->least_rest.value < SLIGHT_GAIN) {
        return BOED_OK;
    }
    const double runs = question->host->number(question->host, "runs") * (double)question->count;
    const bool too_few = question->count < FEWEST_FOR_ALLOWANCE;
    bool rough = false;
    const boed_status status = too_few ? BOED_OK : roughness_find(&rough, arena, sample, runs);
    if (too_few || rough) {
        cells->upper = sample->whole.upper;
        cells->least_rest = (Average){0, 0};
    }
    return status;
}

static boed_status bound_targets(Sample *sample, Arena *arena, boed_score *score) {
    const boed_question *question = sample->question;
    const Contrast *whole = &sample->whole;
    sample->features = target_features(question, arena);
    if (!cells_init(&sample->cells, arena, question, whole->largest_subset)) {
        return BOED_OK;
    }
    span_find_any(&sample->span, arena, question->noise, whole->measurements.predictions,
                  question->count, MOST_FITTED_OUTPUTS);
    CellBounds cells;
    boed_status status = arena->failed ? BOED_OK : cell_bounds_find(&cells, arena, sample);
    if (status == BOED_OK && !arena->failed) {
        status = check_cells(sample, arena, &cells);
    }
    if (status != BOED_OK || arena->failed) {
        return status;
    }
    offer_lower(score, cells.lower, NULL);
    offer_upper(score, cells.upper, NULL);
    offer_entropy(sample, arena, score);
    score->eig = cells.lower.value;
    score->isolation = cells.isolation;
    if (!question->ranking || fmax(cells.isolation, whole->isolation) > SLIGHT_ISOLATION) {
        status = fit_densities(sample, arena, &cells, score);
    }
    /* Halfway to the cells' own estimate, where they have contrasts enough to give one. A search
     * would chase its noise, unless the cells are pure. */
    if (!question->ranking || cells.pure) {
        const double trust = fmin(fmax(2 - cells.isolation / SOME_ISOLATION, 0), 1);
        score->eig += trust * fmax(cells.likeliest - score->eig, 0) / 2;
    }
    if (status == BOED_OK && !is_tight(score, TIGHT) &&
        !(whole->upper.value - whole->lower.value < 2 * TIGHT)) {
        status = ask_about_whole(sample, &cells, score);
    }
    score->eig = question->ranking ? score->eig : within_bounds(score, score->eig);
    return status;
}

static boed_status find_bounds(const boed_question *question, boed_score *score) {
    Arena arena = {0};
    Sample sample = {.question = question};
    boed_status status = contrast_particles(&sample.whole, &arena, question);
    if (status == BOED_OK && !arena.failed) {
        status = bound_targets(&sample, &arena, score);
    }
    return arena_finish(&arena, question->host, status);
}

static boed_status estimate(void *self, const boed_question *question, boed_score *score) {
    (void)self;
    if (!is_about_some(question)) {
        const char *const settings[] = {"runs", question->host->text(question->host, "runs"), NULL};
        return question->ask_about_all(question, "auto", settings, score);
    }
    return estimate_projected(question, find_bounds, score);
}

BOED_ESTIMATOR(.name = "targeted",
               .summary = "Bounds about targets, from contrasts among particles of like targets",
               .options = options,
               .flags = BOED_HEEDS_TARGETS | BOED_HEEDS_ANY_TARGET | BOED_HEEDS_LIMITS,
               .estimate = estimate, .min_particles = gaussian_min_particles)
