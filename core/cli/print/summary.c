#include "cli/print/summary.h"

#include "cli/print/console.h"
#include "cli/print/text_table.h"
#include "report/rounding.h"

#include <math.h>

void print_posterior(const Campaign *campaign, const double *truth) {
    const Ensemble *ensemble = campaign->ensemble;
    if (ensemble->rows == 0) {
        print("No measurements yet, so this is the prior.\n\n");
    } else {
        print("Posterior from %zu measurement%s:\n\n", ensemble->rows, plural(ensemble->rows));
    }
    static const char *const HEADING[] = {"parameter", "mean", "sd",   "5%",
                                          "median",    "95%",  "truth"};
    const size_t columns = G_N_ELEMENTS(HEADING) - (truth == NULL);
    g_autoptr(TextTable) table = text_table_new(1);
    text_table_cells(table, HEADING, columns);
    for (size_t p = 0; p < ensemble->parameters; p++) {
        const Summary summary = ensemble_summary(ensemble, p);
        const double values[] = {summary.mean, summary.sd,  summary.q05,
                                 summary.q50,  summary.q95, truth ? truth[p] : NAN};
        text_table_row(table);
        text_table_cell(table, campaign->study->prior.names[p]);
        for (size_t i = 0; i + 1 < columns; i++) {
            text_table_cell(table, i < 2 ? figure_rounded(values[i], summary.sd).text
                                         : figure_quantile(&summary, values[i]).text);
        }
    }
    text_table_print(table);
    const double error = ensemble->log_evidence_se;
    if (ensemble->rows > 0 && isfinite(ensemble->log_evidence)) {
        print("\nLog evidence: %s ± %s\n",
              figure_rounded(campaign_log_evidence(campaign), error).text,
              figure_rounded(error, error).text);
    }
}

static void print_run_counts(RunCounts counts) {
    print("\nModel runs: %zu", counts.model);
    if (counts.update > 0 && counts.update < counts.model) {
        print(", %zu of them for the posterior", counts.update);
    }
    if (counts.failed > 0) {
        print("; %zu failed", counts.failed);
    }
    if (counts.report > 0) {
        print("; %zu more for the report", counts.report);
    }
    if (counts.reused > 0) {
        print("; %zu more came from the cache", counts.reused);
    }
    print("\n");
}

void print_ending(const Workspace *workspace, json_t *reply, RunCounts counts,
                  const Warnings *warnings) {
    if (!wants_text(workspace)) {
        json_add_accounts(reply, counts, warnings);
        print_json(reply);
    } else if (!console_is_quiet()) {
        print_run_counts(counts);
    }
    print_warnings(warnings);
}

void print_campaign_ending(const Workspace *workspace, json_t *reply) {
    g_autoptr(Warnings) warnings = campaign_warnings(workspace->campaign);
    json_object_set_new(reply, "pending", json_of_count(workspace->campaign->data->pending->len));
    print_ending(workspace, reply, campaign_run_counts(workspace->campaign), warnings);
}
