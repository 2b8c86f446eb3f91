#include "cli/print/scores_text.h"

#include "cli/print/console.h"
#include "cli/print/gain_plot.h"
#include "cli/print/next_command.h"
#include "cli/print/text_table.h"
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

void print_scores(const Campaign *campaign, const GArray *scores, bool together) {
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

static void print_experiment(Study *study, const GArray *batch, size_t member) {
    const Score *score = &g_array_index(batch, Score, member);
    g_autofree char *design = design_text(&study->space, score->design);
    g_autofree char *about = about_targets(study);
    g_autofree char *gain = score_text(score, about);
    if (batch->len == 1) {
        print("Next experiment: %s%s%s\n", bold(), design, plain());
    } else {
        print("%sExperiment %zu of %u: %s%s%s\n", member ? "\n" : "", member + 1, batch->len,
              bold(), design, plain());
    }
    print("Expected gain:   %s%s\n", gain, member ? ", with those above" : "");
    if (study->space.cost) {
        print("Cost:            %.4g\n", score->cost);
    }
}

/* A misnamed data file would otherwise go unnoticed. */
static void print_basis(const Workspace *workspace, bool apart) {
    const size_t rows = workspace->campaign->ensemble->rows;
    const char *path = workspace->data_path;
    print("%sBased on:        ", apart ? "\n" : "");
    if (rows > 0) {
        print("%zu measurement%s in %s\n", rows, plural(rows), path);
    } else if (path) {
        print("the prior, with no measurements yet in %s\n", path);
    } else {
        print("the prior\n");
    }
    const size_t pending = workspace->campaign->data->pending->len;
    if (pending > 0) {
        print("Under way:       %zu experiment%s; a gain is what comes on top of %s\n", pending,
              plural(pending), pending == 1 ? "it" : "them");
    }
}

void print_suggestion(const Workspace *workspace, const GArray *batch, const GArray *survey,
                      bool stop, bool added) {
    Study *study = workspace->campaign->study;
    const Score *first = &g_array_index(batch, Score, 0);
    if (stop) {
        print("%sYou can stop:%s even the best experiment should teach less than stop_gain, %g "
              "nats.\n\n",
              bold(), plain(), study->stop_gain);
    }
    for (size_t i = 0; i < batch->len; i++) {
        print_experiment(study, batch, i);
    }
    print_basis(workspace, batch->len > 1);
    print_gain_plot(&study->space, survey, first->design,
                    study->space.cost ? "Rough gain per cost of one experiment:"
                                      : "Rough gain of one experiment, in nats:");
    if (workspace->campaign->ensemble->rows == 0 && !console_is_quiet()) {
        print("\nA gain of 0.69 nats is like halving one parameter's uncertainty.\n");
    }
    if (added) {
        print("\nAdded %u pending row%s to %s.\n", batch->len, plural(batch->len),
              workspace->data_path);
    }
    g_auto(GStrv) commands = observe_commands(workspace, batch);
    if (commands) {
        g_autofree char *lines = g_strjoinv("\n  ", commands);
        print("\nWhen you have the result%s:\n  %s\n", plural(batch->len), lines);
    }
}
