#include "cli/commands/commands.h"
#include "cli/print/console.h"
#include "cli/print/scores_text.h"
#include "cli/print/summary.h"
#include "loop/emulation/settled.h"
#include "loop/search/choice.h"
#include "report/rounding.h"
#include "study/observe.h"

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
        settled_suggestion(workspace->campaign, (SearchLog){trace, survey, &stop}, false, error);
    if (!batch || (trace && !output_write(trace_path, trace->str, error)) ||
        (adds_pending(workspace, stop) && !add_pending(workspace, batch, error))) {
        return false;
    }
    if (wants_text(workspace)) {
        print_suggestion(workspace, batch, survey, stop, adds_pending(workspace, stop));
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
