#include "base/limit.h"
#include "cli/commands/commands.h"
#include "cli/designs.h"
#include "cli/print/console.h"
#include "cli/print/gain_plot.h"
#include "cli/print/joint_sample.h"
#include "cli/print/summary.h"
#include "cli/print/text_table.h"
#include "loop/search/choice.h"
#include "report/rounding.h"

#include <math.h>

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

static void print_scores(const Campaign *campaign, const GArray *scores, bool together) {
    Study *study = campaign->study;
    static const char *const HEADING[] = {"gain",     "lower bound", "upper bound",
                                          "lower by", "upper by",    "cost"};
    Space *space = &study->space;
    g_autoptr(TextTable) table = text_table_new(0);
    text_table_labels(table, study, space->names, space->count);
    text_table_cells(table, HEADING, G_N_ELEMENTS(HEADING) - (space->cost == NULL));
    g_autoptr(GArray) survey = g_array_new(FALSE, FALSE, sizeof(double));
    const Score *best = &g_array_index(scores, Score, 0);
    for (size_t i = 0; i < scores->len; i++) {
        const Score *score = &g_array_index(scores, Score, i);
        add_score(table, space, score);
        g_array_append_vals(survey, score->design, (guint)space->count);
        g_array_append_vals(survey, &score->eig, 1);
        best = score->eig > best->eig || isnan(best->eig) ? score : best;
    }
    g_autofree char *about = about_targets(study);
    const size_t pending = campaign->data->pending->len;
    print("Expected information gain%s%s", about,
          together ? " of each design together with those above it" : "");
    if (pending > 0) {
        print(", on top of %zu experiment%s under way", pending, plural(pending));
    }
    print(", in nats:\n\n");
    text_table_print(table);
    if (!together) {
        print_gain_plot(space, survey, best->design, "Gain, in nats:");
    }
}

static bool eig(Workspace *workspace, GError **error) {
    Study *study = workspace->campaign->study;
    const char *samples = arguments_value(workspace->arguments, FLAG_SAMPLES);
    const bool together = arguments_value(workspace->arguments, FLAG_TOGETHER);
    if (together && !arguments_value(workspace->arguments, FLAG_AT) &&
        !arguments_value(workspace->arguments, FLAG_GRID)) {
        return refuse(error, "--together", "name the designs of the batch, each with --at");
    }
    g_autoptr(GArray) designs = designs_from_flags(workspace, true, error);
    if (!designs || !workspace_check_output(workspace, samples, "--samples", error)) {
        return false;
    }
    const size_t count = designs->len / study->space.count;
    if (together && count > MAX_BATCH) {
        return refuse(error, "--together", "that is %zu designs, and the limit for a batch is %d",
                      count, MAX_BATCH);
    }
    if (together && samples && workspace->runtime->model->uses_step) {
        return refuse(error, "--samples",
                      "it takes each design as the next step, so it cannot "
                      "show a batch of a model that reads the step");
    }
    if (samples && !joint_sample_check(study, count, error)) {
        return false;
    }
    const double *given = (const void *)designs->data;
    g_autoptr(GArray) scores = together
                                   ? choice_score_together(workspace->campaign, given, count, error)
                                   : choice_score(workspace->campaign, given, count,
                                                  study->particles, study->budget, error);
    if (!scores || (samples && !joint_sample_write(workspace->campaign, scores, samples, error))) {
        return false;
    }
    if (wants_text(workspace)) {
        print_scores(workspace->campaign, scores, together);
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
                          {FLAG_TOGETHER, NULL, "Score the designs as one batch"},
                          {FLAG_SAMPLES, "FILE", "Write each particle's simulated outputs as CSV"},
                          {0}},
    .most_operands = 1,
    .run = run};
