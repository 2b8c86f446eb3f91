#include "loop/search/choice.h"

#include "loop/diagnosis.h"
#include "loop/search/exchange.h"
#include "loop/search/greedy.h"
#include "loop/search/member.h"
#include "runtime/progress.h"

#include <math.h>

enum {
    /* Designs to score are run this many predictions at a time. */
    PREPARED_PREDICTIONS = 1 << 17,
    /* Of a batch's budget, this part is kept for exchanges. */
    EXCHANGE_SHARE = 4,
    /* What the estimator may spend on the score of part of a batch, for each particle. */
    RUNS_FOR_A_PART = 20,
};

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

static bool check_designs_left(Campaign *campaign, const BatchRequest *request, GError **error) {
    g_auto(Selection) selection = selection_new(campaign, request->domain, request->size, 0);
    while (selection.count < request->size &&
           selection_narrow_domain(&selection, selection.count)) {
        domain_design(request->domain, request->domain->start,
                      selection_design(&selection, selection.count++));
    }
    const size_t left = selection.count;
    return left == request->size ||
           refuse(error, study_place(campaign->study, "repeats"),
                  "with repeats = false, %zu design%s left that the data do not have, and %zu %s "
                  "wanted. %s repeats, or add designs.",
                  left, left == 1 ? " is" : "s are", request->size,
                  request->size == 1 ? "is" : "are", left ? "Lower --batch, allow" : "Allow");
}

bool choice_check(Campaign *campaign, const BatchRequest *request, GError **error) {
    const Study *study = campaign->study;
    const Domain *domain = request->domain;
    size_t least = 0;
    /* A few designs along each variable, the winner again, and those that are pending. */
    const size_t designs = 2 * domain->dimensions + 6 + campaign->data->pending->len;
    g_autofree double *design = g_new(double, domain->dimensions);
    double cost = 0;
    domain_design(domain, domain->start, design);
    return scoring_accept_batch(campaign, request->size, &least, error) &&
           check_budget(study, study->budget, least * designs, error) &&
           space_cost(domain->space, design, &cost, error) &&
           (study->space.repeats || request->uses_up ||
            check_designs_left(campaign, request, error));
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

/* Scores the members from `first` on, each with those before it. */
static bool score_parts(Selection *selection, size_t first, GArray *scores, GError **error) {
    Campaign *campaign = selection->campaign;
    g_auto(Stage) stage = progress_begin("Scoring the batch");
    for (size_t member = first; member < selection->count; member++) {
        const size_t rest = selection->count - member;
        progress_part(stage, campaign->runtime->instances[BOED_KIND_EXECUTOR], member,
                      selection->count);
        selection_allow_part(selection, rest);
        /* Or the runs would grow as the square of the batch. */
        if (rest > 1 && RUNS_FOR_A_PART * selection->particles < campaign->budget.runs_left) {
            budget_allow(&campaign->budget, RUNS_FOR_A_PART * selection->particles);
        }
        Score score;
        if (!selection_score(selection, member + 1, selection->particles, false, &score, error)) {
            return false;
        }
        scores_add(scores, &score, selection->variables);
    }
    return true;
}

static GArray *finish_batch(Campaign *campaign, GArray *parts, GError **error) {
    g_autoptr(GArray) scores = scores_new();
    scores_make_cumulative(parts);
    for (size_t i = 0; i < parts->len; i++) {
        if (!finish_score(campaign, &g_array_index(parts, Score, i), scores, error)) {
            return NULL;
        }
    }
    return g_steal_pointer(&scores);
}

GArray *choice_batch(Campaign *campaign, const BatchRequest *request, GError **error) {
    if (!campaign_find_targets(campaign, error)) {
        return NULL;
    }
    const size_t whole = left_for_scores(campaign->study, campaign->study->budget);
    const size_t each = whole ? whole - predictor_hold_back(campaign->predictor, whole / 2) : 0;
    const size_t budget = request->size > 1 ? each - each / EXCHANGE_SHARE : each;
    g_auto(Selection) selection =
        selection_new(campaign, request->domain, request->size, each * request->size);
    g_autoptr(GArray) shortlist = shortlist_new(&selection);
    g_autoptr(GArray) parts = scores_new();
    bool stop = false;
    selection.uses_up = request->uses_up;
    if (!selection_narrow_domain(&selection, 0)) {
        return scores_new();
    }
    if (!greedy_first(&selection, request->size, request->log, budget, shortlist, parts, &stop,
                      error)) {
        return NULL;
    }
    if (request->log.stop) {
        *request->log.stop = stop;
    }
    if (stop && request->ends_at_stop) {
        return scores_new();
    }
    if (!greedy_others(&selection, request->size, request->log, budget, shortlist, error) ||
        !exchange_improve(&selection, shortlist, error)) {
        return NULL;
    }
    const bool first_stayed = memcmp(g_array_index(parts, Score, 0).design, selection.designs,
                                     selection.variables * sizeof(double)) == 0;
    g_array_set_size(parts, first_stayed);
    return score_parts(&selection, parts->len, parts, error) ? finish_batch(campaign, parts, error)
                                                             : NULL;
}

GArray *choice_suggest(Campaign *campaign, SearchLog log, GError **error) {
    Study *study = campaign->study;
    g_autoptr(Domain) domain = geometry_open(study, campaign->runtime->registry, study->candidates,
                                             study->candidate_count, error);
    const BatchRequest request = {.domain = domain, .size = study->batch, .log = log};
    g_autoptr(GArray) batch = domain && choice_check(campaign, &request, error)
                                  ? choice_batch(campaign, &request, error)
                                  : NULL;
    if (batch && batch->len < request.size) {
        refuse(error, study_place(study, "repeats"),
               "with repeats = false, only %u designs were found; lower --batch", batch->len);
        return NULL;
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

/* Checks and learns for scores of `count` given designs, `together` at a time. It cuts `particles`
 * to what `budget` pays for, runs the pending rows, and leaves in `budget` what remains. */
static bool prepare_given(Campaign *campaign, size_t count, size_t together, size_t *budget,
                          ScoreRequest *request, GError **error) {
    const size_t pending = campaign->data->pending->len, all = count + pending;
    if (!scoring_accept_batch(campaign, together, &request->min_particles, error) ||
        !check_budget(campaign->study, *budget, all * request->min_particles, error) ||
        !campaign_find_targets(campaign, error)) {
        return false;
    }
    *budget = left_for_scores(campaign->study, *budget);
    const size_t most =
        CLAMP(request->particles, request->min_particles, targets_particles(campaign->study));
    request->particles =
        affordable_particles(*budget ? *budget / all : most, request->min_particles, most);
    if (*budget) {
        *budget -= predictor_hold_back(campaign->predictor, *budget - all * request->particles);
    }
    budget_allow(&campaign->budget, *budget ? pending * request->particles : NO_LIMIT);
    *budget -= *budget ? pending * request->particles : 0;
    return scoring_prepare_pending(campaign, request->particles, error);
}

GArray *choice_score(Campaign *campaign, const double *designs, size_t count, size_t particles,
                     size_t budget, GError **error) {
    g_autoptr(GHashTable) memo = scoring_memo_new();
    ScoreRequest request = {.designs = designs,
                            .noise = campaign->posterior->measurements->data.noise,
                            .particles = particles,
                            .memo = memo};
    g_autoptr(GArray) scores = scores_new();
    if (!prepare_given(campaign, count, 1, &budget, &request, error) ||
        !score_each(campaign, request, count, budget, scores, error)) {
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

GArray *choice_score_together(Campaign *campaign, const double *designs, size_t count,
                              GError **error) {
    size_t budget = campaign->study->budget;
    ScoreRequest request = {.particles = campaign->study->particles};
    if (!prepare_given(campaign, count, count, &budget, &request, error)) {
        return NULL;
    }
    g_auto(Selection) selection = selection_new(campaign, NULL, count, budget);
    selection.particles = request.particles;
    selection_allow_part(&selection, 1);
    for (size_t i = 0; i < count; i++) {
        selection_set(&selection, selection.count++, designs + i * selection.variables);
        if (!predictions_prepare(campaign->predictions, PURPOSE_SCORE,
                                 selection_design(&selection, i), 1, selection_step(&selection, i),
                                 selection.particles, error)) {
            return NULL;
        }
    }
    g_autoptr(GArray) parts = scores_new();
    if (!score_parts(&selection, 0, parts, error) ||
        (isnan(g_array_index(parts, Score, 0).eig) && !nothing_works(campaign, error))) {
        return NULL;
    }
    return finish_batch(campaign, parts, error);
}
