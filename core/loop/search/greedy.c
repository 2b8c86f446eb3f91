#include "loop/search/greedy.h"

#include "loop/search/exchange.h"
#include "loop/search/member.h"

#include <math.h>

enum {
    /* So many members get the optimizer's whole effort, and later ones ever less, to this part. */
    FULLY_SEARCHED = 12,
    LEAST_EFFORT = 4,
    /* Of a budget, pending rows get at most this part. */
    PENDING_SHARE = 4,
};

/* Below this many nats the designs differ only by noise. */
static const double NEGLIGIBLE_GAIN = 1e-4;

static bool is_below_stop_gain(const Study *study, const Score *score) {
    return (isnan(score->upper) ? score->eig : score->upper) < study->stop_gain;
}

/* The design that is best for its cost need not be the one that teaches most. */
static bool decide_stop(const Selection *selection, const Score *first, size_t budget, bool *stop,
                        GError **error) {
    Campaign *campaign = selection->campaign;
    *stop = is_below_stop_gain(campaign->study, first);
    if (!*stop || !campaign->study->space.cost) {
        return true;
    }
    g_auto(Selection) dear = selection_new(campaign, selection->domain, 1, budget);
    dear.particles = selection->particles;
    const MemberRequest request = {.budget = budget, .effort = 0.5, .ignores_cost = true};
    Score score;
    g_autoptr(Search) search = member_add(&dear, &request, &score, error);
    *stop = search && is_below_stop_gain(campaign->study, &score);
    return search != NULL;
}

/* Under a budget, the particles are first cut to what the pending rows' share pays for. */
static bool run_pending(Selection *selection, size_t size, size_t budget, GError **error) {
    Campaign *campaign = selection->campaign;
    const size_t pending = campaign->data->pending->len;
    if (!selection_accept(selection, size, error)) {
        return false;
    }
    if (budget && pending) {
        selection->particles = affordable_particles(budget / PENDING_SHARE / pending,
                                                    selection->min_particles, selection->particles);
    }
    selection_allow_part(selection, 1);
    return scoring_prepare_pending(campaign, selection->particles, error);
}

bool greedy_first(Selection *selection, size_t size, SearchLog log, size_t budget,
                  GArray *shortlist, GArray *scores, bool *stop, GError **error) {
    Campaign *campaign = selection->campaign;
    const Study *study = campaign->study;
    const size_t before = campaign->budget.charged.runs;
    if (!run_pending(selection, size, budget, error)) {
        return false;
    }
    const size_t left =
        budget ? MAX(budget - MIN(budget, campaign->budget.charged.runs - before), 2) : 0;
    const size_t for_stop = study->space.cost && !isnan(study->stop_gain) ? left / 2 : 0;
    const MemberRequest member = {.budget = left - for_stop, .effort = 1, .log = log};
    Score score;
    g_autoptr(Search) search = member_add(selection, &member, &score, error);
    if (!search) {
        return false;
    }
    /* What a design adds to pending rows is a difference, which chance alone can bring to 0. */
    const double chance = campaign->data->pending->len ? fmax(2 * score.upper_se, 0) : 0;
    if (score.eig < NEGLIGIBLE_GAIN && !(score.upper + chance > 10 * NEGLIGIBLE_GAIN)) {
        warnings_add(campaign->warnings, "no gain",
                     "No design is expected to teach anything, so the choice is arbitrary. "
                     "Check that the outputs depend on the parameters, and the noise's size.");
    }
    shortlist_extend(shortlist, search);
    scores_add(scores, &score, selection->variables);
    return decide_stop(selection, &score, for_stop, stop, error);
}

/* A large batch mostly repeats a few designs. So each time in a row that a search finds nothing
 * new, twice as many members come from the shortlist before the next. */
bool greedy_others(Selection *selection, size_t size, SearchLog log, size_t budget,
                   GArray *shortlist, GError **error) {
    size_t pause = 0, next_search = 0;
    while (selection->count < size) {
        bool added = false;
        selection_allow_part(selection, size - selection->count);
        if (selection->count < next_search && !exchange_add(selection, shortlist, &added, error)) {
            return false;
        }
        if (added) {
            continue;
        }
        if (!selection_narrow_domain(selection, selection->count)) {
            break;
        }
        const double effort = fmin((double)FULLY_SEARCHED / (double)selection->count, 1);
        const MemberRequest member = {.budget = MIN(budget, MAX(selection_runs_left(selection), 1)),
                                      .effort = fmax(effort * effort, 1.0 / LEAST_EFFORT),
                                      .log = log};
        Score score;
        g_autoptr(Search) search = member_add(selection, &member, &score, error);
        if (!search) {
            return false;
        }
        const bool is_new = shortlist_extend(shortlist, search);
        const bool can_pause = selection->count >= FULLY_SEARCHED && exchange_is_free(selection) &&
                               selection->campaign->study->space.repeats;
        pause = !can_pause ? 0 : is_new ? pause / 2 : MIN(2 * pause + 1, size);
        next_search = selection->count + pause;
    }
    return true;
}
