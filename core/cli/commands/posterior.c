#include "base/number.h"
#include "cli/commands/commands.h"
#include "cli/print/console.h"
#include "cli/print/summary.h"

static bool write_samples(const Campaign *campaign, const char *path, GError **error) {
    const Ensemble *ensemble = campaign->ensemble;
    g_autofree char *heading = g_strjoinv(",", campaign->study->prior.names);
    g_autoptr(GString) text = g_string_new(heading);
    for (size_t i = 0; i < ensemble->count * ensemble->parameters; i++) {
        g_string_append_c(text, i % ensemble->parameters ? ',' : '\n');
        g_string_append(text, number_text(ensemble->values[i]).text);
    }
    return output_write(path, g_string_append_c(text, '\n')->str, error);
}

static bool posterior(Workspace *workspace, GError **error) {
    Campaign *campaign = workspace->campaign;
    const char *samples = arguments_value(workspace->arguments, FLAG_SAMPLES);
    if (!workspace_check_output(workspace, samples, "--samples", error) ||
        !campaign_learn(campaign, error) || (samples && !write_samples(campaign, samples, error))) {
        return false;
    }
    if (wants_text(workspace)) {
        print_posterior(campaign, NULL);
    }
    g_autoptr(json_t) reply = json_pack("{so}", "posterior", json_of_posterior(campaign));
    print_campaign_ending(workspace, reply);
    return true;
}

static bool run(const Arguments *arguments, GError **error) {
    return workspace_run(arguments, true, posterior, error);
}

const Command POSTERIOR_COMMAND = {
    .name = "posterior",
    .operands = "[STUDY]",
    .summary = "Show what the data say about the parameters",
    .details = "Prints each parameter's mean, sd and quantiles, and the log evidence.\n\n"
               "Example: boed posterior enzyme.ini --samples particles.csv",
    .shared_flags = STUDY_FLAGS,
    .idle_flags = CHOOSING_FLAGS,
    .own_flags = (const OwnFlag[]){{FLAG_SAMPLES, "FILE", "Write the particles as CSV"}, {0}},
    .most_operands = 1,
    .run = run};
