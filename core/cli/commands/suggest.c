#include "cli/commands/commands.h"
#include "cli/print/console.h"
#include "cli/print/gain_plot.h"
#include "cli/print/next_command.h"
#include "cli/print/summary.h"
#include "loop/search/choice.h"
#include "report/rounding.h"
#include "study/observe.h"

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

/* An experiment that is not worth running is not marked as under way. */
static bool adds_pending(const Workspace *workspace, bool stop) {
    return arguments_value(workspace->arguments, FLAG_PENDING) && !stop;
}

/* The rows get the designs as they are printed, which is how they will be run. */
static bool add_pending(const Workspace *workspace, const GArray *batch, GError **error) {
    const Campaign *campaign = workspace->campaign;
    Space *space = &campaign->study->space;
    g_autofree double *designs = g_new(double, batch->len * space->count);
    for (size_t i = 0; i < batch->len; i++) {
        design_round(space, g_array_index(batch, Score, i).design, designs + i * space->count);
    }
    const DataTarget target = {campaign->study, workspace->data_path,
                               workspace->runtime->model->uses_step};
    return dataset_add_pending(&target, designs, batch->len, campaign->data->last_number, error);
}

static void print_suggestion(const Workspace *workspace, const GArray *batch, const GArray *survey,
                             bool stop) {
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
    if (adds_pending(workspace, stop)) {
        print("\nAdded %u pending row%s to %s.\n", batch->len, plural(batch->len),
              workspace->data_path);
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
    const bool pending = arguments_value(workspace->arguments, FLAG_PENDING);
    if (pending && !workspace->data_path) {
        return refuse(error, "--pending", "there is no data file to add to; name one with --data");
    }
    if (!workspace_check_output(workspace, trace_path, "--trace", error) ||
        (pending && !output_check(workspace->data_path, "--pending", error))) {
        return false;
    }
    g_autoptr(GString) trace = trace_path ? trace_new(study) : NULL;
    g_autoptr(GArray) survey = g_array_new(FALSE, FALSE, sizeof(double));
    bool stop = false;
    g_autoptr(GArray) batch =
        choice_suggest(workspace->campaign, (SearchLog){trace, survey, &stop}, error);
    if (!batch || (trace && !output_write(trace_path, trace->str, error)) ||
        (adds_pending(workspace, stop) && !add_pending(workspace, batch, error))) {
        return false;
    }
    if (wants_text(workspace)) {
        print_suggestion(workspace, batch, survey, stop);
    }
    g_autoptr(json_t) reply =
        json_pack("{so sb}", "experiments", json_of_scores(study, batch), "stop", stop);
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
                          {FLAG_PENDING, NULL, "Also add them to the data file, as under way"},
                          {FLAG_TRACE, "FILE", "Write the designs that the search tried, as CSV"},
                          {0}},
    .most_operands = 1,
    .run = run};
