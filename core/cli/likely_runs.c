#include "cli/likely_runs.h"

#include <math.h>

/* In runs for each particle, as the default optimizer and sampler spend them. */
enum { SEARCH_START = 4, SEARCH_PER_VARIABLE = 5, ROW_PER_PARAMETER = 2, USUAL_STEPS = 5 };

static double within_budget(const Study *study, double runs) {
    return study->budget ? fmin(runs, (double)study->budget) : runs;
}

static double for_one_choice(const Study *study, double variables) {
    double designs = variables > 0 ? SEARCH_START + SEARCH_PER_VARIABLE * variables : 1;
    if (study->candidates) {
        designs = fmin(designs, (double)study->candidate_count);
    }
    return within_budget(study, designs * (double)study->particles);
}

static double named_designs(const Arguments *arguments, const Study *study, double variables) {
    const double listed = arguments->values[FLAG_AT]->len;
    size_t grid = 0;
    arguments_count(arguments, FLAG_GRID, SIZE_MAX, &grid, NULL);
    const double designs = listed + (grid ? pow((double)grid, variables) : 0);
    return variables > 0 ? fmax(designs, listed > 0 ? 1 : (double)study->candidate_count) : 1;
}

size_t likely_runs(const Arguments *arguments, const Study *study) {
    const char *command = arguments->command->name;
    const double particles = (double)study->particles;
    /* One run serves all of a sweep's values. */
    const double variables =
        (double)space_chosen(&study->space, NULL, 0) - (study->sweep.count > 0);
    double runs = 0;
    if (g_str_equal(command, "run")) {
        const double row = ROW_PER_PARAMETER * (double)study->prior.count * particles;
        runs = (double)(study->steps ? study->steps : USUAL_STEPS) *
               (for_one_choice(study, variables) + row);
    } else if (g_str_equal(command, "suggest") || g_str_equal(command, "report")) {
        runs = (double)study->batch * for_one_choice(study, variables);
    } else if (!g_str_equal(command, "posterior")) {
        runs = within_budget(study, named_designs(arguments, study, variables) * particles);
    }
    return (size_t)fmin(runs, MAX_WHOLE);
}
