#include "check/estimators/known_gain.h"

#include "loop/scoring/scoring.h"

#include <math.h>

enum { SEEDS = 4 };

/* In nats, for the bias of a finite sample. */
static const double BOUND_SLACK = 0.02;
/* An estimate that no bound stands beside may be off by this many nats, and this part of the gain.
 */
static const double ESTIMATE_SLACK = 0.06;

bool estimation_ask(ProblemFixture *fixture, double x, size_t particles, bool ranking, Score *score,
                    GError **error) {
    Campaign *campaign = fixture->campaign;
    ScoreRequest request = {
        .designs = &x, .noise = campaign->posterior->measurements->data.noise, .ranking = ranking};
    if (!scoring_accept(fixture->campaign, request.noise, &request.min_particles, error) ||
        !campaign_learn(campaign, error)) {
        return false;
    }
    request.particles = CLAMP(particles, request.min_particles, campaign->ensemble->count);
    const bool done = scoring_score(campaign, &request, score, error);
    score->design = NULL;
    return done;
}

bool estimation_gather(CheckContext *context, const KnownGain *known, size_t seeds, Scores *scores,
                       GError **error) {
    *scores = (Scores){0};
    for (size_t seed = 0; seed < seeds; seed++) {
        g_auto(ProblemFixture) fixture = {0};
        Score score;
        if (!problem_fixture_open(&fixture, context, &known->problem, seed, 1, error) ||
            !estimation_ask(&fixture, known->x, SIZE_MAX, false, &score, error)) {
            return false;
        }
        if ((isfinite(score.lower) && !isfinite(score.lower_se)) ||
            (isfinite(score.upper) && !isfinite(score.upper_se))) {
            return broken(error, "it gave a bound with no standard error");
        }
        seed_summary_add(&scores->eig, score.eig, fmax(score.lower_se, score.upper_se));
        seed_summary_add(&scores->lower, score.lower, score.lower_se);
        seed_summary_add(&scores->upper, score.upper, score.upper_se);
    }
    return true;
}

/* `side` is -1 for the lower bound, and 1 for the upper. */
static bool judge_side(const KnownGain *known, const Scores *scores, int side, GError **error) {
    const SeedSummary *bound = side < 0 ? &scores->lower : &scores->upper;
    const char *name = side < 0 ? "lower" : "upper";
    const double value = seed_summary_mean(bound);
    const double eig = seed_summary_mean(&scores->eig);
    const double margin = seed_summary_margin(bound) + BOUND_SLACK;
    if (bound->count && side * (known->gain - value) > margin) {
        return broken(error, "the gain is %.3f nats, and its %s bound %.3f (margin %.3f)",
                      known->gain, name, value, margin);
    }
    /* An estimate may stray from the gain as far as a bound does, and no further. */
    const double limit = bound->count ? side * fmax(side * value, side * known->gain) : known->gain;
    const double slack = seed_summary_margin(&scores->eig) + ESTIMATE_SLACK * (1 + known->gain);
    if (!known->bounds_only && side * (eig - limit) > slack) {
        return broken(error, "the gain is %.3f nats and its estimate %.3f, %s %s bound",
                      known->gain, eig, bound->count ? "which lies beyond its own" : "with no",
                      name);
    }
    return true;
}

bool estimation_judge(CheckContext *context, const KnownGain *cases, size_t count, GError **error) {
    size_t judged = 0;
    g_autofree char *refusal = NULL;
    for (const KnownGain *known = cases; known < cases + count; known++) {
        g_autoptr(GError) cause = NULL;
        Scores scores;
        if (estimation_gather(context, known, SEEDS, &scores, &cause)) {
            check_input(context, "%s; the mean of %d seeds", known->problem.about, SEEDS);
            if (!judge_side(known, &scores, -1, error) || !judge_side(known, &scores, 1, error)) {
                return false;
            }
            judged += !known->bounds_only || scores.lower.count || scores.upper.count;
        } else if (!is_refusal(cause)) {
            return relay(&cause, error);
        } else if (!refusal) {
            refusal = g_strdup(cause->message);
        }
    }
    if (judged == 0) {
        return refusal ? skip(error, "it refuses: %s", refusal) : skip(error, "it gives no bounds");
    }
    return judged == count || check_note(context, "%zu of %zu problems apply", judged, count);
}
