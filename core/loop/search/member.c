#include "loop/search/member.h"

#include "loop/search/rivals.h"
#include "runtime/progress.h"

#include <math.h>

enum {
    /* The winner's final score gets up to this part of a budget. */
    FINAL_SHARE = 8,
    /* If the winner fails on the full ensemble, this many runners-up are tried. */
    RUNNERS_UP = 8,
};

bool nothing_works(const Campaign *campaign, GError **error) {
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

static bool optimize(Search *search, size_t budget, bool *found, GError **error) {
    Campaign *campaign = search->selection->campaign;
    const boed_search *limits = &search->geometry.search;
    /* Rounded up, so that a few runs held back for repeat tests do not halve the particles. */
    const size_t share = (budget + FINAL_SHARE - 1) / FINAL_SHARE;
    const size_t reserve =
        MIN(budget, affordable_particles(share, limits->min_particles, limits->max_particles));
    g_auto(Stage) stage = progress_begin("Searching designs");
    progress_part(stage, campaign->runtime->instances[BOED_KIND_OPTIMIZER], 0, 1);
    budget_allow(&campaign->budget, budget ? budget - reserve : NO_LIMIT);
    const bool done = search_optimize(search, found, error);
    budget_allow(&campaign->budget, budget ? campaign->budget.runs_left + reserve : NO_LIMIT);
    return done && (!*found || rivals_review(search, error));
}

/* On noise that the search never saw, or the luck that made it the winner would count as gain. */
static bool score_winner(const Search *search, Score *score, GError **error) {
    Selection *selection = search->selection;
    const Campaign *campaign = selection->campaign;
    const boed_search *limits = &search->geometry.search;
    const size_t known =
        predictions_charged(campaign->predictions, selection_design(selection, search->member),
                            selection_step(selection, search->member));
    const size_t runs = known + MIN(campaign->budget.runs_left, limits->max_particles);
    score->eig = NAN;
    return runs < limits->min_particles ||
           selection_score(selection, selection->count,
                           affordable_particles(runs, limits->min_particles, limits->max_particles),
                           selection->count > 1, score, error);
}

Search *member_add(Selection *selection, const MemberRequest *request, Score *score,
                   GError **error) {
    const Campaign *campaign = selection->campaign;
    g_autoptr(Search) search = search_new(selection, selection->count++, request->log, error);
    bool found = false;
    if (!search) {
        return NULL;
    }
    search->ignores_cost = request->ignores_cost;
    search->geometry.search.effort = request->effort;
    if (!optimize(search, request->budget, &found, error)) {
        return NULL;
    }
    g_auto(Stage) stage = progress_begin("Scoring the best design");
    progress_part(stage, campaign->runtime->instances[BOED_KIND_EXECUTOR], 0, 1);
    for (size_t tries = 0; found && tries <= RUNNERS_UP; tries++) {
        if (!score_winner(search, score, error)) {
            return NULL;
        }
        if (!isnan(score->eig)) {
            selection->particles = MIN(selection->particles, score->particles);
            return g_steal_pointer(&search);
        }
        found = search_next_best(search);
    }
    nothing_works(campaign, error);
    return NULL;
}
