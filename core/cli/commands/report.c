#include "report/report.h"
#include "cli/commands/commands.h"
#include "cli/print/console.h"
#include "cli/print/next_command.h"
#include "cli/print/summary.h"

static char *page_path(const Workspace *workspace) {
    const char *given = arguments_value(workspace->arguments, FLAG_OUT);
    if (given) {
        return g_strdup(given);
    }
    g_autofree char *title = workspace_title(workspace);
    return workspace->study_path ? workspace_sibling(workspace, ".html")
                                 : g_strconcat(title, ".html", NULL);
}

static char *make_page(const Workspace *workspace, const Overview *overview) {
    g_autofree char *title = workspace_title(workspace);
    g_autofree char *file = g_path_get_basename(workspace->data_path ? workspace->data_path : "");
    g_autofree char *source = g_strconcat("from ", file, NULL);
    g_auto(GStrv) commands = observe_commands(workspace, overview->batch);
    return report_page(overview, &(Context){.title = title,
                                            .version = BOED_VERSION,
                                            .source = source,
                                            .commands = commands});
}

static bool write_report(Workspace *workspace, GError **error) {
    Campaign *campaign = workspace->campaign;
    g_autofree char *path = page_path(workspace);
    if (output_is_results(path) && !wants_text(workspace)) {
        return refuse(error, "--out", "the page and --json cannot share the output; name a file");
    }
    g_autoptr(Overview) overview = workspace_check_output(workspace, path, "--out", error)
                                       ? overview_new(campaign, error)
                                       : NULL;
    g_autofree char *page = overview ? make_page(workspace, overview) : NULL;
    if (!page || !output_write(path, page, error)) {
        return false;
    }
    if (output_is_results(path)) {
        print_warnings(overview->warnings);
        return true;
    }
    if (wants_text(workspace)) {
        print("Wrote %s%s%s; open it in a browser.\n", bold(), path, plain());
    }
    g_autoptr(json_t) reply = json_pack("{so so so}", "report", json_of_text(path), "experiments",
                                        json_of_scores(campaign->study, overview->batch),
                                        "posterior", json_of_posterior(campaign));
    print_ending(workspace, reply, campaign_run_counts(campaign), overview->warnings);
    return true;
}

static bool run(const Arguments *arguments, GError **error) {
    return workspace_run(arguments, true, write_report, error);
}

const Command REPORT_COMMAND = {
    .name = "report",
    .operands = "[STUDY]",
    .summary = "Write one HTML page on where the study stands",
    .details =
        "Shows the next experiment, the gain of other designs, the posterior and the fit to\n"
        "the data. The page needs no other file and no network. Under a budget, the gain is\n"
        "drawn from the search's own model runs.\n\n"
        "Example: boed report enzyme.ini",
    .shared_flags = STUDY_FLAGS,
    .own_flags =
        (const OwnFlag[]){{FLAG_OUT, "FILE", "Write it here (default: STUDY's name, .html)"},
                          {FLAG_BATCH, "N", "Choose N experiments to run together"},
                          {0}},
    .most_operands = 1,
    .run = run};
