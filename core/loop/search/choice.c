#include "loop/search/choice.h"

#include "loop/diagnosis.h"
#include "runtime/progress.h"

#include <math.h>

enum {
    /* The winner's final score gets up to this part of a budget. */
    FINAL_SHARE = 8,
    /* If the winner fails on the full ensemble, this many runners-up are tried. */
    RUNNERS_UP = 8,
    /* Designs to score are run this many predictions at a time. */
    PREPARED_PREDICTIONS = 1 << 17
};

/* Below this many nats the designs differ only by noise. */
static const double NEGLIGIBLE_GAIN = 1e-4;

/* As many as can be afforded. Short of them all, a power of two keeps prior particles balanced. */
static size_t affordable_particles(size_t runs, size_t least, size_t all) {
    const size_t power = (size_t)1 << (g_bit_storage(runs) - 1);
    return runs >= all ? all : MAX(power, least);
}

/* What the predictions for derived targets leave of a budget, which check_budget has passed. */
static size_t left_for_scores(const Study *study, size_t budget) {
    return budget ? budget - targets_runs(study) : 0;
}

static bool check_budget(const Study *study, size_t budget, size_t least, GError **error) {
    least += targets_runs(study);
    return budget == 0 || budget >= least ||
           refuse(error, study_place(study, "budget"),
                  "a budget of %zu model runs is too small to say anything; the least that would "
                  "do is %zu",
                  budget, least);
}

bool choice_check(Campaign *campaign, const Domain *domain, size_t batch, GError **error) {
    const Study *study = campaign->study;
    size_t least = 0;
    const bool accepted = scoring_accept_batch(campaign, batch, &least, error);
    /* A few designs along each variable, and then the winner again. */
    const size_t designs = 2 * domain->dimensions + 6;
    g_autofree double *design = g_new(double, domain->dimensions);
    double cost = 0;
    domain_design(domain, domain->start, design);
    return accepted && check_budget(study, study->budget, least * designs, error) &&
           space_cost(domain->space, design, &cost, error);
}

static bool nothing_works(const Campaign *campaign, GError **error) {
    const Tally *tally = &campaign->budget.charged;
    if (!tally->first_failure) {
        return fault(error, BOED_FAILED, "the optimizer '%s' found no allowed design; try %s",
                     campaign->runtime->instances[BOED_KIND_OPTIMIZER]->plugin->common.name,
                     kind_default(BOED_KIND_OPTIMIZER));
    }
    return fault(error, BOED_FAILED,
                 "%zu of %zu model runs failed, which leaves no design to score. The first was at "
                 "%s",
                 tally->failed, tally->runs, tally->first_failure);
}

static bool finish_score(Campaign *campaign, Score *score, GArray *scores, GError **error) {
    Space *space = &campaign->study->space;
    if (space->cost && !space_cost(space, score->design, &score->cost, error)) {
        return false;
    }
    if (!isnan(score->eig)) {
        diagnose_score(campaign->runtime, score, campaign->warnings);
    }
    scores_add(scores, score, space->count);
    return true;
}

/* On noise that the search never saw, or the luck that made it the winner would count as gain. */
static bool score_winner(Campaign *campaign, Search *search, Score *score, GError **error) {
    const boed_search *limits = &search->search;
    const size_t step = dataset_next_step(campaign->data) + search->earlier;
    const size_t known = predictions_charged(campaign->predictions, search_design(search), step);
    const size_t runs = known + MIN(campaign->budget.runs_left, limits->max_particles);
    const ScoreRequest request = {
        .designs = search->designs,
        .noise = search->noise,
        .particles = affordable_particles(runs, limits->min_particles, limits->max_particles),
        .min_particles = limits->min_particles};
    score->eig = NAN;
    return runs < limits->min_particles || scoring_score(campaign, &request, score, error);
}

static bool optimize(Campaign *campaign, Search *search, bool *found, GError **error) {
    const size_t budget = left_for_scores(campaign->study, campaign->study->budget);
    const boed_search *limits = &search->search;
    const size_t reserve =
        affordable_particles(budget / FINAL_SHARE, limits->min_particles, limits->max_particles);
    g_auto(Stage) stage = progress_begin("Searching designs");
    progress_part(stage, campaign->runtime->instances[BOED_KIND_OPTIMIZER], 0, 1);
    budget_allow(&campaign->budget, budget ? budget - reserve : NO_LIMIT);
    const bool done = search_optimize(search, found, error);
    budget_allow(&campaign->budget, budget ? campaign->budget.runs_left + reserve : NO_LIMIT);
    return done;
}

bool choice_extend(Campaign *campaign, const Domain *domain, GArray *batch, SearchLog log,
                   GError **error) {
    g_autoptr(Search) search = search_new(campaign, domain, batch, log, error);
    bool found = false;
    if (!search || !campaign_find_targets(campaign, error) ||
        !optimize(campaign, search, &found, error)) {
        return false;
    }
    g_auto(Stage) stage = progress_begin("Scoring the best design");
    progress_part(stage, campaign->runtime->instances[BOED_KIND_EXECUTOR], 0, 1);
    for (size_t tries = 0; found && tries <= RUNNERS_UP; tries++) {
        Score score;
        if (!score_winner(campaign, search, &score, error)) {
            return false;
        }
        if (score.eig < NEGLIGIBLE_GAIN && !(score.upper > 10 * NEGLIGIBLE_GAIN)) {
            warnings_add(campaign->warnings, "no gain",
                         "No design is expected to teach anything, so the choice is arbitrary. "
                         "Check that the outputs depend on the parameters, and the noise's size.");
        }
        if (!isnan(score.eig)) {
            return finish_score(campaign, &score, batch, error);
        }
        found = search_next_best(search);
    }
    return nothing_works(campaign, error);
}

GArray *choice_suggest(Campaign *campaign, SearchLog log, GError **error) {
    Study *study = campaign->study;
    g_autoptr(Domain) domain = domain_new(study, study->candidates, study->candidate_count, error);
    if (!domain || !choice_check(campaign, domain, study->batch, error)) {
        return NULL;
    }
    g_autoptr(GArray) batch = scores_new();
    while (batch->len < study->batch) {
        if (!choice_extend(campaign, domain, batch, log, error)) {
            return NULL;
        }
    }
    return g_steal_pointer(&batch);
}

/* `request` holds all the designs, and `budget` is shared among them. */
static bool score_each(Campaign *campaign, ScoreRequest request, size_t count, size_t budget,
                       GArray *scores, GError **error) {
    const size_t variables = campaign->study->space.count;
    const size_t fitting = PREPARED_PREDICTIONS / (request.particles * request.noise->outputs);
    const size_t group = MAX(fitting, 1);
    const size_t step = dataset_next_step(campaign->data);
    g_auto(Stage) stage = progress_begin("Scoring designs");
    size_t spare = budget ? budget - count * request.particles : 0;
    for (size_t i = 0; i < count; i++, request.designs += variables) {
        const size_t designs = i % group ? 0 : MIN(group, count - i);
        /* What one design leaves of its share, an estimator may spend on the next. */
        const size_t share = spare / (count - i);
        spare -= share;
        budget_allow(&campaign->budget, budget ? designs * request.particles + share : NO_LIMIT);
        if (designs > 0) {
            progress_part(stage, campaign->runtime->instances[BOED_KIND_EXECUTOR], i / group,
                          (count + group - 1) / group);
        }
        Score score;
        if (!predictions_prepare(campaign->predictions, PURPOSE_SCORE, request.designs, designs,
                                 step, request.particles, error) ||
            !scoring_score(campaign, &request, &score, error) ||
            !finish_score(campaign, &score, scores, error)) {
            return false;
        }
        spare += budget ? campaign->budget.runs_left : 0;
    }
    return true;
}

GArray *choice_score(Campaign *campaign, const double *designs, size_t count, size_t particles,
                     size_t budget, GError **error) {
    ScoreRequest request = {.designs = designs,
                            .noise = campaign->posterior->measurements->data.noise};
    if (!scoring_accept_batch(campaign, 1, &request.min_particles, error) ||
        !check_budget(campaign->study, budget, count * request.min_particles, error) ||
        !campaign_find_targets(campaign, error)) {
        return NULL;
    }
    budget = left_for_scores(campaign->study, budget);
    const size_t most = CLAMP(particles, request.min_particles, targets_particles(campaign->study));
    request.particles =
        affordable_particles(budget ? budget / count : most, request.min_particles, most);
    g_autoptr(GArray) scores = scores_new();
    if (!score_each(campaign, request, count, budget, scores, error)) {
        return NULL;
    }
    for (size_t i = 0; i < count; i++) {
        if (!isnan(g_array_index(scores, Score, i).eig)) {
            return g_steal_pointer(&scores);
        }
    }
    nothing_works(campaign, error);
    return NULL;
}

bool choice_should_stop(const Study *study, const Score *best) {
    return (isnan(best->upper) ? best->eig : best->upper) < study->stop_gain;
}
