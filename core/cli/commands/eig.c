#include "base/limit.h"
#include "cli/commands/commands.h"
#include "cli/designs.h"
#include "cli/print/joint_sample.h"
#include "cli/print/scores_text.h"
#include "cli/print/summary.h"
#include "loop/emulation/settled.h"
#include "loop/search/choice.h"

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
    g_autoptr(GArray) scores = settled_scores(workspace->campaign, given, count, together, error);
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
