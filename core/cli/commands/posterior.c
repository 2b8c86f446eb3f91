#include "base/number.h"
#include "cli/commands/commands.h"
#include "cli/print/console.h"
#include "cli/print/posterior_text.h"
#include "cli/print/summary.h"
#include "loop/emulation/settled.h"
#include "loop/quantities.h"

#include <math.h>

static bool write_samples(const Campaign *campaign, const char *path, GError **error) {
    const Study *study = campaign->study;
    g_autoptr(GString) text = g_string_new(NULL);
    for (size_t q = 0; q < study_quantities(study); q++) {
        g_string_append_printf(text, "%s%s", q ? "," : "", study_quantity_name(study, q));
    }
    for (size_t i = 0; i < campaign->ensemble->count; i++) {
        for (size_t q = 0; q < study_quantities(study); q++) {
            const Column column = quantity_column(campaign, q);
            const double value = column.values[i * column.stride];
            g_string_append_c(text, q ? ',' : '\n');
            g_string_append(text, isnan(value) ? "" : number_text(value).text);
        }
    }
    return output_write(path, g_string_append_c(text, '\n')->str, error);
}

static bool posterior(Workspace *workspace, GError **error) {
    Campaign *campaign = workspace->campaign;
    const char *samples = arguments_value(workspace->arguments, FLAG_SAMPLES);
    if (!workspace_check_output(workspace, samples, "--samples", error) ||
        !settled_summary(campaign, error) ||
        (samples && !write_samples(campaign, samples, error))) {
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
    .details = "Prints the mean, sd and quantiles of each parameter and derived quantity, and the\n"
               "log evidence. A posterior with separate peaks gets a table for each.\n\n"
               "Example: boed posterior enzyme.ini --samples particles.csv",
    .shared_flags = STUDY_FLAGS,
    .idle_flags = CHOOSING_FLAGS,
    .own_flags = (const OwnFlag[]){{FLAG_SAMPLES, "FILE", "Write the particles as CSV"}, {0}},
    .most_operands = 1,
    .run = run};
