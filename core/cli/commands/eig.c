#include "cli/commands/commands.h"
#include "cli/print/console.h"
#include "cli/print/gain_plot.h"
#include "cli/print/joint_sample.h"
#include "cli/print/summary.h"
#include "cli/print/text_table.h"
#include "loop/search/choice.h"
#include "report/rounding.h"

#include <math.h>

enum { MOST_GRID_POINTS = 100000 };

/* The length up to the first comma that is outside brackets. */
static size_t assignment_length(const char *text) {
    size_t length = 0;
    for (int depth = 0; text[length] && (depth > 0 || text[length] != ','); length++) {
        depth += (text[length] == '(') - (text[length] == ')');
    }
    return length;
}

static bool assign(const Space *space, char *assignment, double *design, GError **error) {
    char *equals = strchr(assignment, '=');
    if (!equals) {
        return refuse(error, "--at", "'%s' is not NAME=VALUE; write it as in --at %s=%g",
                      assignment, space->names[0], space->variables[0].high);
    }
    *equals = '\0';
    const char *name = g_strstrip(assignment);
    for (size_t i = 0; i < space->count; i++) {
        if (g_str_equal(space->names[i], name)) {
            return isnan(design[i]) ? expression_constant(equals + 1, "--at", &design[i], error)
                                    : refuse(error, "--at",
                                             "%s is given twice; repeat --at for "
                                             "another design",
                                             name);
        }
    }
    g_autofree char *hint = name_hint(name, (const char *const *)space->names, space->count);
    return refuse(error, "--at", "there is no design variable '%s'%s", name, hint);
}

static bool add_design(Campaign *campaign, const char *text, GArray *designs, GError **error) {
    Space *space = &campaign->study->space;
    g_autofree double *design = g_new(double, space->count);
    for (size_t i = 0; i < space->count; i++) {
        design[i] = NAN;
    }
    for (const char *next = text; *next; next += *next == ',') {
        g_autofree char *assignment = g_strndup(next, assignment_length(next));
        next += strlen(assignment);
        if (!assign(space, assignment, design, error)) {
            return false;
        }
    }
    bool inside = true;
    for (size_t i = 0; i < space->count; i++) {
        if (isnan(design[i])) {
            return refuse(error, "--at", "'%s' has no value for %s; join them with commas", text,
                          space->names[i]);
        }
        inside &= variable_contains(&space->variables[i], design[i]);
    }
    if (!inside || !space_allows(space, design)) {
        warnings_add(campaign->warnings, "outside",
                     "The study does not allow the design %s, so suggest would never choose it. "
                     "Widen [design] or the constraint if it can be run.",
                     text);
    }
    g_array_append_vals(designs, design, (guint)space->count);
    return true;
}

/* With neither flag: the study's candidates, or else a grid of a few dozen designs. */
static GArray *gather_designs(const Workspace *workspace, GError **error) {
    Study *study = workspace->campaign->study;
    const char *const *given = arguments_values(workspace->arguments, FLAG_AT);
    g_autoptr(GArray) designs = g_array_new(FALSE, FALSE, sizeof(double));
    size_t points = 0;
    if (!arguments_count(workspace->arguments, FLAG_GRID, MOST_GRID_POINTS, &points, error)) {
        return NULL;
    }
    if (!*given && points == 0 && study->candidate_count > 0) {
        g_array_append_vals(designs, study->candidates,
                            (guint)(study->candidate_count * study->space.count));
    } else if (!*given && points == 0) {
        const size_t usual[] = {11, 5, 3, 2};
        points = usual[MIN(study->space.count, G_N_ELEMENTS(usual)) - 1];
    }
    for (; *given; given++) {
        if (!add_design(workspace->campaign, *given, designs, error)) {
            return NULL;
        }
    }
    g_autoptr(GArray) grid = points ? space_grid(&study->space, points, error) : NULL;
    if (grid) {
        g_array_append_vals(designs, grid->data, grid->len);
    }
    return points && !grid ? NULL : g_steal_pointer(&designs);
}

static void add_bound(TextTable *table, const Score *score, double bound, double error) {
    g_autofree char *text =
        g_strdup_printf("%s ± %s", figure_gain(score, bound).text, figure_gain(score, error).text);
    text_table_cell(table, isnan(bound) ? "-" : text);
}

static void add_score(TextTable *table, Space *space, const Score *score) {
    g_auto(GStrv) figures = design_figures(space, score->design);
    text_table_row(table);
    text_table_cells(table, (const char *const *)figures, space->count);
    text_table_cell(table, isnan(score->eig) ? "fails" : figure_gain(score, score->eig).text);
    add_bound(table, score, score->lower, score->lower_se);
    add_bound(table, score, score->upper, score->upper_se);
    text_table_cell(table, score->lower_by ? score->lower_by : "-");
    text_table_cell(table, score->upper_by ? score->upper_by : "-");
    g_autofree char *cost = g_strdup_printf("%.4g", score->cost);
    text_table_cell(table, cost);
}

static void print_scores(Study *study, const GArray *scores) {
    static const char *const HEADING[] = {"gain",     "lower bound", "upper bound",
                                          "lower by", "upper by",    "cost"};
    Space *space = &study->space;
    g_autoptr(TextTable) table = text_table_new(0);
    text_table_cells(table, (const char *const *)space->names, space->count);
    text_table_cells(table, HEADING, G_N_ELEMENTS(HEADING) - (space->cost == NULL));
    g_autofree double *pairs = g_new(double, 2 * (size_t)scores->len);
    size_t best = 0;
    for (size_t i = 0; i < scores->len; i++) {
        const Score *score = &g_array_index(scores, Score, i);
        add_score(table, space, score);
        pairs[2 * i] = score->design[0];
        pairs[2 * i + 1] = score->eig;
        best = score->eig > pairs[2 * best + 1] || isnan(pairs[2 * best + 1]) ? i : best;
    }
    g_autofree char *about = about_targets(study);
    print("Expected information gain%s, in nats:\n\n", about);
    text_table_print(table);
    print_gain_plot(space, pairs, scores->len, pairs[2 * best], "Gain, in nats:");
}

static bool eig(Workspace *workspace, GError **error) {
    Study *study = workspace->campaign->study;
    const char *samples = arguments_value(workspace->arguments, FLAG_SAMPLES);
    g_autoptr(GArray) designs = gather_designs(workspace, error);
    if (!designs || !workspace_check_output(workspace, samples, "--samples", error)) {
        return false;
    }
    const size_t count = designs->len / study->space.count;
    if (samples && !joint_sample_check(study, count, error)) {
        return false;
    }
    g_autoptr(GArray) scores = choice_score(workspace->campaign, (const void *)designs->data, count,
                                            study->particles, study->budget, error);
    if (!scores || (samples && !joint_sample_write(workspace->campaign, scores, samples, error))) {
        return false;
    }
    if (wants_text(workspace)) {
        print_scores(study, scores);
    }
    g_autoptr(json_t) reply = json_pack("{so}", "experiments", json_of_scores(study, scores));
    print_campaign_ending(workspace, reply);
    return true;
}

static bool run(const Arguments *arguments, GError **error) {
    return workspace_run(arguments, true, eig, error);
}

const Command EIG_COMMAND = {
    .name = "eig",
    .operands = "[STUDY]",
    .summary = "Score designs by their expected information gain",
    .details = "Scores each design as the next experiment. With neither --at nor --grid it takes\n"
               "the study's candidates, or a small grid. A budget covers all the designs.\n\n"
               "--samples writes a row for each design and particle: the design, the parameters,\n"
               "each output's prediction (NAME.predicted) and a simulated measurement (NAME).\n"
               "A failed run leaves its outputs empty.\n\n"
               "Example: boed eig enzyme.ini --at conc=0.1 --at conc=1",
    .shared_flags = STUDY_FLAGS,
    .idle_flags = FLAG(OPTIMIZER),
    .own_flags =
        (const OwnFlag[]){{FLAG_AT, "NAME=VALUE[,...]", "Score this design; repeatable"},
                          {FLAG_GRID, "N", "Score a grid with N values of each design variable"},
                          {FLAG_SAMPLES, "FILE", "Write each particle's simulated outputs as CSV"},
                          {0}},
    .most_operands = 1,
    .run = run};
