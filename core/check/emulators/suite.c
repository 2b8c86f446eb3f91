#include "check/emulators/suite.h"

#include "check/emulators/known_function.h"

#include <math.h>

enum { VALUES = TEST_POINTS * OUTPUTS, SHORTLIST = 8 };

static void smooth(const double *input, double *outputs) {
    outputs[0] = input[0] + sin(input[1]) * input[2];
    outputs[1] = 10 + 0.2 * input[1] * input[1] - 3 * input[2];
}

static void line(const double *input, double *outputs) {
    outputs[0] = input[0];
    outputs[1] = 10 - 2 * input[0];
}

static void rippled(const double *input, double *outputs) {
    smooth(input, outputs);
    outputs[0] += 0.3 * sin(37 * input[0] + 91 * input[1] * input[2]);
    outputs[1] += 0.3 * sin(53 * input[0] * input[1] + 71 * input[2]);
}

static void failing(const double *input, double *outputs) {
    smooth(input, outputs);
    if (input[0] > 0.5) {
        outputs[0] = outputs[1] = NAN;
    }
}

static void constant(const double *input, double *outputs) {
    (void)input;
    outputs[0] = 0;
    outputs[1] = 7;
}

static void huge(const double *input, double *outputs) {
    smooth(input, outputs);
    outputs[0] = 1e200 * (outputs[0] + 5);
    outputs[1] *= 1e200;
}

static const Function SMOOTH = {
    "a + x sin(b) and 10 + 0.2 b^2 - 3 x", 2, 1, 60, smooth, 0.1, false};
static const Function RIPPLED = {
    "a smooth function with ripples too fine to learn", 2, 1, 60, rippled, 0.1, false};

static KnownFunction *answered(CheckContext *context, const Function *function, Answers *answers,
                               GError **error) {
    g_autoptr(KnownFunction) known = known_function_new(context, function, 1, error);
    return known && known_function_answers(known, answers, error) ? g_steal_pointer(&known) : NULL;
}

static bool check_predicts(CheckContext *context, GError **error) {
    Answers answers;
    g_autoptr(KnownFunction) known = answered(context, &SMOOTH, &answers, error);
    if (!known) {
        return false;
    }
    check_input(context, "parameters far outside those of the runs");
    for (size_t i = 0; i < G_N_ELEMENTS(known->parameters); i++) {
        known->parameters[i] *= i % 2 ? 1e5 : 10;
    }
    return known_function_answers(known, &answers, error);
}

/* The root mean squares of one output about its mean, and of the emulator's mistakes in it. */
static void measure(const KnownFunction *known, const Answers *answers, size_t output,
                    double *spread, double *mistake) {
    double mean = 0;
    for (size_t i = output; i < VALUES; i += OUTPUTS) {
        mean += known->truth[i] / TEST_POINTS;
    }
    *spread = *mistake = 0;
    for (size_t i = output; i < VALUES; i += OUTPUTS) {
        *spread = hypot(*spread, (known->truth[i] - mean) / sqrt(TEST_POINTS));
        *mistake = hypot(*mistake, (known->truth[i] - answers->values[i]) / sqrt(TEST_POINTS));
    }
}

/* Guessing the mean is off by the whole spread. */
static bool learns(CheckContext *context, const Function *function, GError **error) {
    Answers answers;
    g_autoptr(KnownFunction) known = answered(context, function, &answers, error);
    for (size_t k = 0; known && k < OUTPUTS; k++) {
        double spread = 0, mistake = 0;
        measure(known, &answers, k, &spread, &mistake);
        if (mistake > fmax(spread / 3, function->noise)) {
            return broken(error,
                          "output %zu has an sd of %.3g, and its predictions are off by %.3g",
                          k + 1, spread, mistake);
        }
    }
    return known != NULL;
}

static bool check_smooth(CheckContext *context, GError **error) {
    static const Function LINE = {
        "a and 10 - 2 a, with no design variable", 1, 0, 16, line, 0.1, false};
    return learns(context, &SMOOTH, error) && learns(context, &LINE, error);
}

static bool check_errors(CheckContext *context, GError **error) {
    Answers answers;
    g_autoptr(KnownFunction) known = answered(context, &SMOOTH, &answers, error);
    if (!known) {
        return false;
    }
    size_t vague = 0, missed = 0;
    for (size_t i = 0; i < VALUES; i++) {
        vague += answers.errors[i] > 1; /* About each output's sd. */
    }
    if (2 * vague > VALUES) {
        return broken(error, "%zu of %d errors are greater than the outputs' own sd", vague,
                      VALUES);
    }
    if (!known_function_fit(known, &RIPPLED, false, error) ||
        !known_function_answers(known, &answers, error)) {
        return false;
    }
    for (size_t i = 0; i < VALUES; i++) {
        missed += fabs(answers.values[i] - known->truth[i]) > 3 * answers.errors[i];
    }
    return 4 * missed <= VALUES ||
           broken(error, "%zu of %d predictions are off by over three times their error", missed,
                  VALUES);
}

static bool is_same(const char *member, const double *first, const double *second, size_t count,
                    const char *when, GError **error) {
    for (size_t i = 0; i < count; i++) {
        if (first[i] != second[i]) {
            return broken(error, "one of its %s was %.17g, and %.17g %s", member, first[i],
                          second[i], when);
        }
    }
    return true;
}

static bool answers_again(const KnownFunction *known, const Answers *first, const char *when,
                          GError **error) {
    Answers second;
    return known_function_answers(known, &second, error) &&
           is_same("values", first->values, second.values, VALUES, when, error) &&
           is_same("errors", first->errors, second.errors, VALUES, when, error) &&
           is_same("failures", first->failures, second.failures, TEST_POINTS, when, error);
}

static bool check_batch(CheckContext *context, GError **error) {
    static const char ALONE[] = "when it was asked for alone";
    Answers all;
    g_autoptr(KnownFunction) known = answered(context, &SMOOTH, &all, error);
    for (size_t at = 0; known && at < TEST_POINTS; at++) {
        double values[OUTPUTS], errors[OUTPUTS], failure = 0;
        const size_t k = at % OUTPUTS, i = at * OUTPUTS + k;
        const double *point = known->points + at * MOST_INPUTS;
        const boed_query query = {.count = 1,
                                  .design_count = 1,
                                  .parameters = point,
                                  .designs = point + SMOOTH.parameters,
                                  .values = values,
                                  .errors = at % 3 ? errors : NULL,
                                  .failures = &failure,
                                  .first_output = k,
                                  .output_count = 1};
        if (!known_function_ask(known, query, error) ||
            !is_same("values", all.values + i, values + k, 1, ALONE, error) ||
            (query.errors && !is_same("errors", all.errors + i, errors + k, 1, ALONE, error))) {
            return false;
        }
    }
    return known && answers_again(known, &all, "after other queries", error);
}

static bool check_repeat(CheckContext *context, GError **error) {
    Answers first;
    g_autoptr(KnownFunction) fresh = answered(context, &SMOOTH, &first, error);
    g_autoptr(KnownFunction) used = fresh ? known_function_new(context, &RIPPLED, 4, error) : NULL;
    return used && known_function_fit(used, &SMOOTH, true, error) &&
           known_function_fit(used, &SMOOTH, false, error) &&
           answers_again(used, &first, "after other fits, with 4 threads", error);
}

static bool check_copies(CheckContext *context, GError **error) {
    Answers first;
    g_autoptr(KnownFunction) known = answered(context, &SMOOTH, &first, error);
    if (!known) {
        return false;
    }
    memset(known->inputs, 0, sizeof known->inputs);
    memset(known->values, 0, sizeof known->values);
    memset(known->noise, 0, sizeof known->noise);
    return answers_again(known, &first, "once the host had reused the runs' memory", error);
}

static bool check_failures(CheckContext *context, GError **error) {
    static const Function FAILING = {
        "a smooth function that fails where a > 0.5", 2, 1, MOST_RUNS, failing, 0.1, false};
    Answers answers;
    g_autoptr(KnownFunction) known = answered(context, &FAILING, &answers, error);
    if (!known) {
        return false;
    }
    size_t count[2] = {0}, wrong[2] = {0};
    for (size_t at = 0; at < TEST_POINTS; at++) {
        const bool fails = isnan(known->truth[at * OUTPUTS]);
        count[fails]++;
        wrong[fails] += (answers.failures[at] > 0.5) != fails;
    }
    return (3 * wrong[0] <= count[0] && 3 * wrong[1] <= count[1]) ||
           broken(error, "it misjudged %zu of %zu runs that fail, and %zu of %zu that work",
                  wrong[1], count[1], wrong[0], count[0]);
}

static bool check_awkward(CheckContext *context, GError **error) {
    static const Function LEARNABLE[] = {
        {"a smooth function, in equal or nearly equal pairs", 2, 1, MOST_RUNS, smooth, 0.1, true},
        {"the constants 0 and 7", 2, 1, 20, constant, 0.1, false},
        {"a smooth function times 1e200", 2, 1, 60, huge, 1e199, false}};
    static const Function FEWEST = {"a smooth function", 2, 1, 2, smooth, 0.1, false};
    for (size_t i = 0; i < G_N_ELEMENTS(LEARNABLE); i++) {
        if (!learns(context, &LEARNABLE[i], error)) {
            return false;
        }
    }
    Answers answers;
    g_autoptr(KnownFunction) known = answered(context, &FEWEST, &answers, error);
    return known != NULL;
}

/* Only the first few inputs have any weight. */
static bool chooses(const KnownFunction *known, size_t wanted, GError **error) {
    const double weights[SHORTLIST * OUTPUTS] = {1, 1, 100, 0, 0, 1};
    const double failure_weights[SHORTLIST] = {1};
    size_t chosen[SHORTLIST];
    bool taken[SHORTLIST] = {false};
    memset(chosen, 0xff, sizeof chosen);
    Instance *emulator = known->emulator;
    const boed_shortlist list = {sizeof list, &emulator->host, SHORTLIST, known->points,
                                 weights,     failure_weights, wanted,    chosen};
    check_input(known->context, "a choice of %zu of %d inputs, most of no weight", wanted,
                SHORTLIST);
    if (!instance_result(emulator, emulator->plugin->emulator.choose(emulator->state, &list),
                         error)) {
        return false;
    }
    for (size_t i = 0; i < wanted; i++) {
        if (chosen[i] >= SHORTLIST) {
            return broken(error, "chosen[%zu] is not on the list, or was not written", i);
        }
        if (taken[chosen[i]]) {
            return broken(error, "it chose position %zu twice", chosen[i]);
        }
        taken[chosen[i]] = true;
    }
    return true;
}

static bool check_choose(CheckContext *context, GError **error) {
    if (!context->plugin->emulator.choose) {
        return skip(error, "it leaves the choice of runs to boed");
    }
    Answers before;
    g_autoptr(KnownFunction) known = answered(context, &SMOOTH, &before, error);
    return known && chooses(known, 1, error) && chooses(known, SHORTLIST, error) &&
           answers_again(known, &before, "after it had chosen runs", error);
}

const Check EMULATOR_CHECKS[] = {
    {"predicts", check_predicts, "It gives a finite value and an error for every input",
     "Fill query->values, and query->errors unless it is NULL, for each design in turn.", true},
    {"smooth", check_smooth, "It learns a smooth function to a third of its sd",
     "Check the layouts: a run's input is its parameters and then its design, and answers go by "
     "design, then parameters, then output.",
     false},
    {"errors", check_errors, "Its errors are about the size of its mistakes",
     "Give each error as an sd in the output's units. Scale it by how well runs predict each "
     "other.",
     false},
    {"batch", check_batch, "A prediction does not depend on the rest of the query",
     "Work out each point by itself, in the same way, and keep nothing between queries.", false},
    {"repeat", check_repeat, "A fit that is not provisional depends on its runs alone",
     "Start afresh unless runs->provisional, draw from runs->stream, and add up in a fixed order.",
     false},
    {"copies", check_copies, "It keeps no pointer to the runs",
     "Copy the inputs, values and noise that you need in fit.", false},
    {"failures", check_failures, "It learns where runs fail",
     "Keep runs whose values are NaN out of the fit, and set query->failures near them.", false},
    {"awkward", check_awkward, "Equal runs, few runs, and constant or huge outputs break nothing",
     "Add a little to the diagonal, never divide by a spread of 0, and scale values before you "
     "square them.",
     false},
    {"choose", check_choose, "It chooses different runs from the list, and leaves its fit alone",
     "Fill all of shortlist->chosen, even when no weight is left, and work on a copy of the fit.",
     false},
    {0},
};
