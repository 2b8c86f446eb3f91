/* The merit functions are smooth and have one maximum, since a local search conforms. */
#include "check/optimizers/suite.h"

#include "check/optimizers/known_optimum.h"

#include <math.h>

enum { OPTIMA = 12, SMALL_BUDGET = 2000, MOST_REFUSALS = 64 };

/* A search succeeds if at most this share of the designs beat its choice. */
static const double GOOD_ENOUGH = 0.1;

#define LINE "a = range(0, 1)\n"
#define SQUARE LINE "b = range(0, 1)\n"

static const SearchProblem PLAIN = {
    .about = "a hill in two variables", .design = SQUARE, .height = 2};

/* Half of the searches must succeed. A method that fails one in ten is then blamed once in 20,000
 * times, and a blind guess passes once in 2000. */
static bool finds_tops(CheckContext *context, const SearchProblem *problem, GError **error) {
    size_t found = 0;
    for (size_t seed = 0; seed < OPTIMA && 2 * found < OPTIMA; seed++) {
        g_autoptr(KnownOptimum) search = known_optimum_search(context, problem, seed, 1, error);
        if (!search) {
            return false;
        }
        found += known_optimum_shortfall(search) <= GOOD_ENOUGH;
    }
    check_input(context, "%s", problem->about);
    return 2 * found >= OPTIMA ||
           broken(error, "its choice was among the best tenth of designs on only %zu of %d hills",
                  found, OPTIMA);
}

static bool finds_all(CheckContext *context, const SearchProblem *problems, size_t count,
                      GError **error) {
    size_t judged = 0;
    for (size_t i = 0; i < count; i++) {
        g_autoptr(GError) cause = NULL;
        if (finds_tops(context, &problems[i], &cause)) {
            judged++;
        } else if (!is_refusal(cause) || (judged == 0 && i + 1 == count)) {
            return relay(&cause, error);
        }
    }
    return judged == count || check_note(context, "%zu of %zu problems apply", judged, count);
}

static bool check_searches(CheckContext *context, GError **error) {
    g_autoptr(KnownOptimum) search = known_optimum_search(context, &PLAIN, 0, 1, error);
    return search && (search->requests > 0 || broken(error, "it asked for no merit"));
}

static bool check_optimum(CheckContext *context, GError **error) {
    const SearchProblem problems[] = {
        {.about = "a hill in one variable", .design = LINE, .height = 2},
        PLAIN,
        {.about = "a hill in three variables", .design = SQUARE "c = range(0, 1)", .height = 2},
        {.about = "a hill in two variables, 0.001 high", .design = SQUARE, .height = 1e-3},
    };
    return finds_all(context, problems, G_N_ELEMENTS(problems), error);
}

static bool check_discrete(CheckContext *context, GError **error) {
    static const SearchProblem PROBLEMS[] = {
        {.about = "a hill in an integer from 1 to 7 and a range",
         .design = "n = integer(1, 7)\n" LINE,
         .height = 2},
        {.about = "a hill over 40 candidates", .design = SQUARE, .height = 2, .candidates = 40},
    };
    return finds_all(context, PROBLEMS, G_N_ELEMENTS(PROBLEMS), error);
}

static bool check_constraint(CheckContext *context, GError **error) {
    static const SearchProblem PROBLEM = {
        .about = "a hill in a and b, where a + b > 1.1 is forbidden and has merit minus infinity",
        .design = SQUARE "[study]\nconstraint = a + b <= 1.1",
        .height = 2};
    return finds_tops(context, &PROBLEM, error);
}

static bool check_box(CheckContext *context, GError **error) {
    static const SearchProblem PROBLEM = {.about =
                                              "a slope in two variables that rises to a corner",
                                          .design = SQUARE,
                                          .height = 2,
                                          .beyond = true};
    for (size_t seed = 0; seed < OPTIMA / 2; seed++) {
        g_autoptr(KnownOptimum) search = known_optimum_search(context, &PROBLEM, seed, 1, error);
        if (!search) {
            return false;
        }
        const double *best = search->best;
        if (search->asked_nonsense) {
            return broken(error, "it asked for the merit of a point with a NaN in it");
        }
        if (search->status == BOED_OK &&
            !(best[0] >= 0 && best[0] <= 1 && best[1] >= 0 && best[1] <= 1)) {
            return broken(error, "it chose the point (%g, %g)", best[0], best[1]);
        }
    }
    return finds_tops(context, &PROBLEM, error);
}

static bool check_budget(CheckContext *context, GError **error) {
    SearchProblem problem = PLAIN;
    problem.about = "a hill in two variables, with a budget of 2000 model runs";
    problem.budget = SMALL_BUDGET;
    g_autoptr(KnownOptimum) search = known_optimum_search(context, &problem, 0, 1, error);
    if (!search) {
        return false;
    }
    /* Asking again for less is fair. */
    if (search->refusals > MOST_REFUSALS) {
        return broken(error, "it made %zu requests beyond the budget", search->refusals);
    }
    if (search->leader_particles > 0) {
        return true;
    }
    return search->status == BOED_EXHAUSTED
               ? check_note(context, "it gives up under %d runs; see runs_left", SMALL_BUDGET)
               : broken(error, "it named a winner, though all its requests were refused");
}

static bool stops(CheckContext *context, boed_status status, const char *name, GError **error) {
    for (size_t request = 1; request <= 16; request *= 2) {
        g_autofree char *about = g_strdup_printf(
            "a hill in two variables, where merit returns %s from request %zu on", name, request);
        SearchProblem problem = PLAIN;
        problem.about = about;
        problem.stop_at = request;
        problem.stop = status;
        g_autoptr(KnownOptimum) search = known_optimum_search(context, &problem, 0, 1, error);
        if (!search) {
            return false;
        }
        if (search->refusals > 1) {
            return broken(error, "it asked again after that, %zu times", search->refusals - 1);
        }
        if (search->refusals > 0 && search->status != status) {
            return broken(error, "it did not return %s", name);
        }
    }
    return true;
}

static bool check_cancel(CheckContext *context, GError **error) {
    return stops(context, BOED_CANCELLED, "BOED_CANCELLED", error) &&
           stops(context, BOED_FAILED, "BOED_FAILED", error);
}

static bool check_repeat(CheckContext *context, GError **error) {
    g_autoptr(KnownOptimum) first = known_optimum_search(context, &PLAIN, 0, 1, error);
    g_autoptr(KnownOptimum) second =
        first ? known_optimum_search(context, &PLAIN, 0, 4, error) : NULL;
    if (!second) {
        return false;
    }
    return (first->best[0] == second->best[0] && first->best[1] == second->best[1]) ||
           broken(error, "it chose (%.17g, %.17g), and then (%.17g, %.17g)", first->best[0],
                  first->best[1], second->best[0], second->best[1]);
}

const Check OPTIMIZER_CHECKS[] = {
    {"searches", check_searches, "It asks for merits and chooses a point",
     "Score points with search->merit, and copy the winner to best.", false},
    {"repeat", check_repeat, "The choice depends on the search alone",
     "Draw from search->stream, and keep nothing between calls.", false},
    {"optimum", check_optimum, "It finds the top of a smooth hill",
     "Seek the greatest merit, return the best point seen, and assume nothing of the merits' size.",
     false},
    {"discrete", check_discrete, "It finds the best level, and the best candidate",
     "The merit is flat within a level or around a candidate: see search->levels and "
     "search->candidates, or refuse such a search.",
     false},
    {"constraint", check_constraint, "It finds the best design that is allowed",
     "Keep merits of minus infinity out of sums and differences. search->allowed costs nothing.",
     false},
    {"box", check_box, "Its choice lies in the unit cube",
     "Clamp each coordinate to 0 and 1, or call search->snap.", false},
    {"budget", check_budget, "It stops when the budget is spent",
     "Plan with search->runs_left, and return BOED_EXHAUSTED when merit does.", false},
    {"cancel", check_cancel, "It stops when cancelled, or when the model breaks",
     "When merit returns anything but BOED_OK, clean up and return that status.", false},
    {0},
};
