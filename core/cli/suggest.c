#include "cli/commands.h"
#include "cli/console.h"
#include "cli/curve.h"
#include "cli/summary.h"
#include "loop/choice.h"
#include "report/rounding.h"

static void add_word(GString *command, const char *word) {
    g_autofree char *quoted = shell_word(word);
    g_string_append_printf(command, " %s", quoted);
}

/* Repeats the flags that decide which file the row goes to, and how it is checked. */
static char *observe_command(const Workspace *workspace, const double *design, size_t member) {
    Study *study = workspace->campaign->study;
    g_autofree char *program = shell_program();
    GString *command = g_string_new(program);
    g_autofree char *path =
        g_strconcat(workspace->study_path[0] == '-' ? "./" : "", workspace->study_path, NULL);
    add_word(command, "observe");
    add_word(command, path);
    const Flag repeated[] = {FLAG_DATA, FLAG_PLUGIN_PATH, FLAG_MODEL, FLAG_SET};
    for (size_t i = 0; i < G_N_ELEMENTS(repeated); i++) {
        const char *const *value = arguments_values(workspace->arguments, repeated[i]);
        for (; *value; value++) {
            add_word(command, flag_name(repeated[i]));
            add_word(command, *value);
        }
    }
    if (workspace->runtime->model->uses_step) {
        g_string_append_printf(command, " step=%zu",
                               dataset_next_step(workspace->campaign->data) + member);
    }
    g_auto(GStrv) figures = design_figures(&study->space, design);
    for (size_t i = 0; i < study->space.count + study->outputs.count; i++) {
        const bool chosen = i < study->space.count;
        g_autofree char *word = g_strconcat(chosen ? study->space.names[i]
                                                   : study->outputs.names[i - study->space.count],
                                            "=", chosen ? figures[i] : "VALUE", NULL);
        add_word(command, word);
    }
    return g_string_free(command, FALSE);
}

static void print_experiment(Study *study, const GArray *batch, size_t member) {
    const Score *score = &g_array_index(batch, Score, member);
    g_autofree char *design = design_text(&study->space, score->design);
    g_autofree char *gain = score_text(score);
    g_autofree char *about = about_targets(study);
    if (batch->len == 1) {
        print("Next experiment: %s%s%s\n", bold(), design, plain());
    } else {
        print("%sExperiment %zu of %u: %s%s%s\n", member ? "\n" : "", member + 1, batch->len,
              bold(), design, plain());
    }
    print("Expected gain:   %s%s%s\n", gain, about, member ? ", with those above" : "");
    if (study->space.cost) {
        print("Cost:            %.4g\n", score->cost);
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
    print_curve(&study->space, (const void *)survey->data, survey->len / 2, first->design[0],
                study->space.cost ? "Rough gain per cost of one experiment:"
                                  : "Rough gain of one experiment, in nats:");
    if (workspace->study_path) {
        print("\nWhen you have the result%s:\n", batch->len > 1 ? "s" : "");
    }
    for (size_t i = 0; workspace->study_path && i < batch->len; i++) {
        g_autofree char *command =
            observe_command(workspace, g_array_index(batch, Score, i).design, i);
        print("  %s\n", command);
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
    .own_flags = (const OwnFlag[]){{FLAG_BATCH, "N", "Choose N experiments to run together"},
                                   {FLAG_TRACE, "FILE", "Write the optimizer's path as CSV"},
                                   {0}},
    .most_operands = 1,
    .run = run};
