/* With normal priors and noise, a linear model's gain is half the log
 * determinant of I + N^-1 A P A', for noise covariance N, slopes A and prior covariance P. */
#include "check/estimators/suite.h"

#include "check/estimators/known_gain.h"
#include "check/estimators/targets.h"

#include <math.h>

enum { ERROR_SEEDS = 12 };

static const Problem LINE = {"y = x u with u = normal(0, 1) and noise normal(1), at x = 2",
                             "y = x * u",
                             "u = normal(0, 1)",
                             "y = normal(1)",
                             NULL,
                             NULL};
#define PAIR "u = normal(0, 1)\nv = normal(0, 1)"

static KnownGain line(void) {
    return (KnownGain){LINE, 2, log(5) / 2, false};
}

static bool check_gain(CheckContext *context, GError **error) {
    const KnownGain cases[] = {
        line(),
        {{"a = u + v, b = u - v, c = 2 u with standard normal priors and noise sd 1, 0.5, 2",
          "a = u + v\nb = u - v\nc = 2 * u", PAIR, "a = normal(1)\nb = normal(0.5)\nc = normal(2)",
          NULL, NULL},
         1,
         log(7 * 6 - 3 * 3) / 2,
         false},
    };
    return estimation_judge(context, cases, G_N_ELEMENTS(cases), error);
}

static bool check_useless(CheckContext *context, GError **error) {
    KnownGain useless = {LINE, 0, 0, false};
    useless.problem.about = "y = x u with noise normal(1), at x = 0, where all particles agree";
    Scores scores;
    if (!estimation_gather(context, &useless, 4, &scores, error)) {
        return false;
    }
    const double eig = seed_summary_mean(&scores.eig);
    const double lower = seed_summary_mean(&scores.lower);
    if (lower > 0.02 + seed_summary_margin(&scores.lower)) {
        return broken(error, "its lower bound is %.3f nats", lower);
    }
    return eig <= 0.05 + seed_summary_margin(&scores.eig) ||
           broken(error, "its estimate is %.3f nats", eig);
}

static bool check_after_data(CheckContext *context, GError **error) {
    /* The row leaves u a variance of 1/5. */
    KnownGain known = {LINE, 4, log(1 + 16.0 / 5) / 2, false};
    known.problem.about = "y = x u with u = normal(0, 1) and noise normal(1), at x = 4, after "
                          "y = 3 was measured at x = 2";
    known.problem.data = "x,y\n2,3\n";
    return estimation_judge(context, &known, 1, error);
}

static bool check_nonlinear(CheckContext *context, GError **error) {
    const KnownGain known = {
        {"y = 20 if u > 0, else -20, with u = normal(0, 1) and noise normal(1)",
         "y = u > 0 ? 20 : -20", "u = normal(0, 1)", "y = normal(1)", NULL, NULL},
        1,
        G_LN2,
        true};
    return estimation_judge(context, &known, 1, error);
}

static bool check_noise(CheckContext *context, GError **error) {
    const KnownGain cases[] = {
        {{"a = b = u with u = normal(0, 1), and noise of sd 1 with correlation -0.8",
          "a = u\nb = u", "u = normal(0, 1)", "a = normal(1)\nb = normal(1)",
          "[correlations]\na, b = -0.8", NULL},
         1,
         log(1 + 2 / 0.2) / 2,
         false},
        {{"one bernoulli trial whose probability is uniform(0, 1)", "y = u", "u = uniform(0, 1)",
          "y = bernoulli()", NULL, NULL},
         1,
         G_LN2 - 0.5,
         true},
        {{"y = 100 with noise sd 8 if u > 0, else 0 with sd 1, for u = normal(0, 1)",
          "y = u > 0 ? 100 : 0", "u = normal(0, 1)", "y = normal(1 + 0.07 * y)", NULL, NULL},
         1,
         G_LN2,
         true},
    };
    return estimation_judge(context, cases, G_N_ELEMENTS(cases), error);
}

static bool check_censored(CheckContext *context, GError **error) {
    /* Between the limits the density would be far above 1, and so no probability. */
    const KnownGain known = {
        {"y = 2 + u if u > 0, else u, with u = normal(0, 1), read only between 1 and 1.01",
         "y = u > 0 ? 2 + u : u", "u = normal(0, 1)", "y = censored(normal(0.001), 1, 1.01)", NULL,
         NULL},
        1,
        G_LN2,
        true};
    return estimation_judge(context, &known, 1, error);
}

static bool check_failures(CheckContext *context, GError **error) {
    /* Failures so finely scattered leave the survivors' distribution as it was. */
    KnownGain known = line();
    known.problem.about = "y = x u at x = 2, as in 'gain', but a scattered third of the runs fail";
    known.problem.model = "y = sin(12345 * u) > 0.5 ? sqrt(-x) : x * u";
    known.gain *= 2.0 / 3;
    return estimation_judge(context, &known, 1, error);
}

static bool is_steady(const char *name, const SeedSummary *bound, GError **error) {
    const double seen = seed_summary_sd(bound);
    const double claimed = seed_summary_claimed_sd(bound);
    return bound->count < ERROR_SEEDS || seen <= 2.2 * claimed + 0.003 ||
           broken(error, "over %d seeds its %s bound has sd %.4f, and it claims %.4f", ERROR_SEEDS,
                  name, seen, claimed);
}

static bool check_errors(CheckContext *context, GError **error) {
    const KnownGain known = line();
    Scores scores;
    if (!estimation_gather(context, &known, ERROR_SEEDS, &scores, error)) {
        return false;
    }
    if (!scores.lower.count && !scores.upper.count) {
        return skip(error, "it gives no bounds");
    }
    return is_steady("lower", &scores.lower, error) && is_steady("upper", &scores.upper, error);
}

/* Whether each number is within `slack` nats and `errors` standard errors of the other's. */
static bool are_alike(const Score *one, const Score *other, double slack, double errors,
                      const char *other_way, GError **error) {
    const char *const names[] = {"estimate", "lower bound", "upper bound"};
    const double ones[] = {one->eig, one->lower, one->upper};
    const double others[] = {other->eig, other->lower, other->upper};
    const double allowed = slack + errors * fmax(fmax(one->lower_se, one->upper_se), 0);
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        if (!(fabs(ones[i] - others[i]) <= allowed) && !(isnan(ones[i]) && isnan(others[i]))) {
            return broken(error, "its %s was %.*g, and then %.*g %s", names[i], slack ? 4 : 17,
                          ones[i], slack ? 4 : 17, others[i], other_way);
        }
    }
    return true;
}

static bool score_in_units(CheckContext *context, const char *first, const char *second,
                           Score *score, GError **error) {
    g_autofree char *model = g_strdup_printf("a = %s * (u + v)\nb = %s * (u - v)", first, second);
    g_autofree char *noise = g_strdup_printf("a = normal(%s)\nb = normal(%s)", first, second);
    g_autofree char *about = g_strdup_printf(
        "a = u + v and b = u - v, with their unit noise, times %s and %s", first, second);
    g_auto(ProblemFixture) fixture = {0};
    return problem_fixture_open(&fixture, context,
                                &(Problem){about, model, PAIR, noise, NULL, NULL}, 0, 1, error) &&
           estimation_ask(&fixture, 1, SIZE_MAX, false, score, error);
}

static bool check_scale(CheckContext *context, GError **error) {
    static const char *const UNITS[][2] = {{"1e-9", "1e-9"}, {"1e9", "1e9"}, {"1e-6", "1e6"}};
    Score plain;
    if (!score_in_units(context, "1", "1", &plain, error)) {
        return false;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(UNITS); i++) {
        Score scaled;
        if (!score_in_units(context, UNITS[i][0], UNITS[i][1], &scaled, error) ||
            !are_alike(&plain, &scaled, 0.02, 2, "in these units", error)) {
            return false;
        }
    }
    return true;
}

static bool check_repeat(CheckContext *context, GError **error) {
    Score first;
    Score again;
    {
        g_auto(ProblemFixture) fixture = {0};
        if (!problem_fixture_open(&fixture, context, &LINE, 0, 1, error) ||
            !estimation_ask(&fixture, 2, SIZE_MAX, false, &first, error)) {
            return false;
        }
    }
    g_auto(ProblemFixture) fixture = {0};
    return problem_fixture_open(&fixture, context, &LINE, 0, 4, error) &&
           estimation_ask(&fixture, 5, 64, true, &again, error) &&
           estimation_ask(&fixture, 2, SIZE_MAX, false, &again, error) &&
           are_alike(&first, &again, 0, 0, "on more threads, after another question", error);
}

static bool check_ranking(CheckContext *context, GError **error) {
    static const double DESIGNS[] = {0.3, 1.5, 6};
    g_auto(ProblemFixture) fixture = {0};
    if (!problem_fixture_open(&fixture, context, &LINE, 0, 1, error)) {
        return false;
    }
    double last = -INFINITY;
    for (size_t i = 0; i < G_N_ELEMENTS(DESIGNS); i++) {
        Score score;
        check_input(context,
                    "y = x u with unit prior and noise, at x = %g, on its fewest particles",
                    DESIGNS[i]);
        if (!estimation_ask(&fixture, DESIGNS[i], 0, true, &score, error)) {
            return false;
        }
        check_input(context, "y = x u with unit prior and noise, at x = %g, in a search",
                    DESIGNS[i]);
        if (!estimation_ask(&fixture, DESIGNS[i], SIZE_MAX, true, &score, error)) {
            return false;
        }
        if (!(score.eig > last)) {
            return broken(error,
                          "its estimate is %.3f, no more than the %.3f of a far worse design",
                          score.eig, last);
        }
        last = score.eig;
    }
    return true;
}

static bool check_scores(CheckContext *context, GError **error) {
    g_auto(ProblemFixture) fixture = {0};
    Score score;
    return problem_fixture_open(&fixture, context, &LINE, 0, 1, error) &&
           estimation_ask(&fixture, 2, SIZE_MAX, false, &score, error);
}

const Check ESTIMATOR_CHECKS[] = {
    {"scores", check_scores, "It scores a design", "Set score->eig, and return BOED_OK.", false},
    {"repeat", check_repeat, "The score depends on the question alone",
     "Draw from question->stream, keep nothing between calls, and add up in a fixed order.", false},
    {"gain", check_gain, "Its bounds hold the gain of linear models",
     "Gains are in nats. Give every bound a standard error, and leave a side that you cannot bound "
     "as NaN.",
     false},
    {"useless", check_useless, "A useless design gains nothing",
     "Look for a constant that does not cancel, or a covariance that is singular here.", false},
    {"scale", check_scale, "The outputs' units change nothing",
     "Divide each output by its own scale first, and add no fixed small number to a variance.",
     false},
    {"ranking", check_ranking, "In a search, better designs score higher",
     "Set score->eig when question->ranking is true too, and offer .min_particles if 8 are too "
     "few.",
     false},
    {"errors", check_errors, "Its standard errors match the scatter between seeds",
     "A mean's standard error is the terms' sd over the square root of their count.", false},
    {"data", check_after_data, "Its bounds hold after data",
     "Latents are N(0, I) only if question->from_prior. Otherwise use question->log_densities.",
     false},
    {"nonlinear", check_nonlinear, "Its bounds hold for a model far from linear",
     "An approximation is no bound: give it as score->eig alone.", false},
    {"noise", check_noise, "Its bounds hold for other noise, or it refuses that noise",
     "Use the functions of question->noise, or refuse in .accept what you cannot handle.", false},
    {"censored", check_censored, "Its bounds hold for an output with limits",
     "A measurement at a limit has a probability, not a density. Use the functions of "
     "question->noise, or leave out BOED_HEEDS_LIMITS.",
     false},
    {"failures", check_failures, "It survives failed runs",
     "Use question->count, and expect NaN centers from question->predict.", false},
    {"target", check_parameter_targets, "Its bounds hold the gain about a parameter",
     "Use question->target_latents, or leave out BOED_HEEDS_TARGETS.", false},
    {"derived", check_derived_targets, "Its bounds hold the gain about a derived quantity",
     "question->target_values may be skewed, or have few values. Allow for that, or leave out "
     "BOED_HEEDS_ANY_TARGET.",
     false},
    {0},
};
