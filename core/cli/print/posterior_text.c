#include "cli/print/posterior_text.h"

#include "cli/print/console.h"
#include "loop/posterior/modes.h"
#include "loop/quantities.h"
#include "report/rounding.h"

#include <math.h>

enum { MOST_MODES_PRINTED = 4 };

void text_table_summary_heading(TextTable *table) {
    static const char *const HEADING[] = {"mean", "sd", "5%", "median", "95%"};
    text_table_cells(table, HEADING, G_N_ELEMENTS(HEADING));
}

void text_table_summary(TextTable *table, const Summary *summary) {
    text_table_cell(table, figure_rounded(summary->mean, summary->sd).text);
    text_table_cell(table, figure_rounded(summary->sd, summary->sd).text);
    text_table_cell(table, figure_quantile(summary, summary->q05).text);
    text_table_cell(table, figure_quantile(summary, summary->q50).text);
    text_table_cell(table, figure_quantile(summary, summary->q95).text);
}

static void add_heading(TextTable *table, const char *kind, bool with_truth) {
    text_table_cell(table, kind);
    text_table_summary_heading(table);
    if (with_truth) {
        text_table_cell(table, "truth");
    }
}

static void print_quantities(const Campaign *campaign, const GArray *mode, const double *truth) {
    const Study *study = campaign->study;
    g_autoptr(TextTable) table = text_table_new(1);
    add_heading(table, study->derived.count ? "quantity" : "parameter", truth);
    for (size_t q = 0; q < study_quantities(study); q++) {
        const Summary summary = quantity_summary(campaign, mode, q);
        text_table_row(table);
        g_autofree char *label = study_label(study, study_quantity_name(study, q));
        text_table_cell(table, label);
        text_table_summary(table, &summary);
        if (truth) {
            text_table_cell(table, figure_quantile(&summary, truth[q]).text);
        }
    }
    text_table_print(table);
}

static void print_modes(const Campaign *campaign, const double *truth) {
    const GPtrArray *modes = campaign->modes;
    print("It has %s%u separate peaks%s, and the data do not say which is right.\n\n", bold(),
          modes->len, plain());
    for (guint m = 0; m < MIN(modes->len, MOST_MODES_PRINTED); m++) {
        print("Peak %u, with a probability of %s:\n", m + 1,
              figure_probability(mode_share(modes->pdata[m], campaign->ensemble)).text);
        print_quantities(campaign, modes->pdata[m], truth);
        print("\n");
    }
    print("All %u together%s, where a mean may lie between them:\n", modes->len,
          modes->len > MOST_MODES_PRINTED ? " (--json has each)" : "");
}

static void print_probabilities(const Campaign *campaign) {
    const Study *study = campaign->study;
    const char *before = "\n";
    for (size_t q = study->prior.count; q < study_quantities(study); q++) {
        if (quantity_is_yes_or_no(campaign, q)) {
            print("%sProbability of %s: %s\n", before, study_quantity_name(study, q),
                  figure_probability(quantity_summary(campaign, NULL, q).mean).text);
            before = "";
        }
    }
}

void print_posterior(const Campaign *campaign, const double *truth) {
    const Ensemble *ensemble = campaign->ensemble;
    if (ensemble->rows == 0) {
        print("No measurements yet, so this is the prior.\n\n");
    } else {
        print("Posterior from %zu measurement%s:\n\n", ensemble->rows, plural(ensemble->rows));
    }
    if (campaign->modes->len > 1) {
        print_modes(campaign, truth);
    }
    print_quantities(campaign, NULL, truth);
    print_probabilities(campaign);
    const double error = campaign_log_evidence_se(campaign);
    if (ensemble->rows > 0 && isfinite(ensemble->log_evidence)) {
        print("\nLog evidence: %s ± %s\n",
              figure_rounded(campaign_log_evidence(campaign), error).text,
              figure_rounded(error, error).text);
    }
}
