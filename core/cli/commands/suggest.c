#include "cli/commands/commands.h"
#include "cli/print/console.h"
#include "cli/print/gain_plot.h"
#include "cli/print/next_command.h"
#include "cli/print/summary.h"
#include "loop/search/choice.h"
#include "report/rounding.h"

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
}

static void print_suggestion(const Workspace *workspace, const GArray *batch,
                             const GArray *survey) {
    Study *study = workspace->campaign->study;
    const Score *first = &g_array_index(batch, Score, 0);
    if (choice_should_stop(study, first)) {
        print("%sYou can stop:%s even the best experiment should teach less than stop_gain, %g "
              "nats.\n\n",
              bold(), plain(), study->stop_gain);
    }
    for (size_t i = 0; i < batch->len; i++) {
        print_experiment(study, batch, i);
    }
    print_basis(workspace, batch->len > 1);
    print_gain_plot(&study->space, (const void *)survey->data, survey->len / 2, first->design[0],
                    study->space.cost ? "Rough gain per cost of one experiment:"
                                      : "Rough gain of one experiment, in nats:");
    if (workspace->campaign->ensemble->rows == 0 && !console_is_quiet()) {
        print("\nA gain of 0.69 nats is like halving one parameter's uncertainty.\n");
    }
    g_auto(GStrv) commands = observe_commands(workspace, batch);
    if (commands) {
        g_autofree char *lines = g_strjoinv("\n  ", commands);
        print("\nWhen you have the result%s:\n  %s\n", plural(batch->len), lines);
    }
}

static bool suggest(Workspace *workspace, GError **error) {
    const Study *study = workspace->campaign->study;
    const char *trace_path = arguments_value(workspace->arguments, FLAG_TRACE);
    if (!workspace_check_output(workspace, trace_path, "--trace", error)) {
        return false;
    }
    g_autoptr(GString) trace = trace_path ? trace_new(study) : NULL;
    g_autoptr(GArray) survey = g_array_new(FALSE, FALSE, sizeof(double));
    g_autoptr(GArray) batch =
        choice_suggest(workspace->campaign, (SearchLog){trace, survey}, error);
    if (!batch || (trace && !output_write(trace_path, trace->str, error))) {
        return false;
    }
    if (wants_text(workspace)) {
        print_suggestion(workspace, batch, survey);
    }
    g_autoptr(json_t) reply =
        json_pack("{so sb}", "experiments", json_of_scores(study, batch), "stop",
                  choice_should_stop(study, &g_array_index(batch, Score, 0)));
    print_campaign_ending(workspace, reply);
    return true;
}

static bool run(const Arguments *arguments, GError **error) {
    return workspace_run(arguments, true, suggest, error);
}

const Command SUGGEST_COMMAND = {
    .name = "suggest",
    .operands = "[STUDY]",
    .summary = "Choose the best next experiment",
    .details = "Finds the design with the greatest expected information gain, given the data so\n"
               "far, and bounds that gain from below and above.\n\n"
               "Example: boed suggest enzyme.ini --batch 3",
    .shared_flags = STUDY_FLAGS,
    .own_flags =
        (const OwnFlag[]){{FLAG_BATCH, "N", "Choose N experiments to run together"},
                          {FLAG_TRACE, "FILE", "Write the designs that the search tried, as CSV"},
                          {0}},
    .most_operands = 1,
    .run = run};
