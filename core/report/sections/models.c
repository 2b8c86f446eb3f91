#include "report/sections/sections.h"

#include "report/rounding.h"

void write_models(GString *page, const Overview *overview G_GNUC_UNUSED, const Context *context) {
    const Comparison *comparison = context->comparison;
    markup(page, "<h2>Which model</h2>\n<table class=\"figures\"><thead><tr><th>study</th>"
                 "<th>parameters</th><th>log evidence</th><th>probability</th></tr></thead>\n");
    for (size_t m = 0; m < comparison->count; m++) {
        const Campaign *campaign = comparison->campaigns[m];
        const double error = campaign_log_evidence_se(campaign);
        markup(page, "<tr><td>%s</td><td>%zu</td><td>%s ± %s</td><td>%s</td></tr>\n",
               comparison_name(comparison, m), campaign->study->prior.count,
               figure_rounded(campaign_log_evidence(campaign), error).text,
               figure_rounded(error, error).text,
               figure_probability(comparison->probabilities[m]).text);
    }
    markup(page, "</table>\n<p class=\"quiet\">The evidence is how well a model, with its priors, "
                 "predicted the data. The probabilities start out equal, and suppose that one of "
                 "these models is right.</p>\n");
}

void write_each_fit(GString *page, const Overview *overview G_GNUC_UNUSED, const Context *context) {
    for (size_t m = 0; m < context->comparison->count; m++) {
        markup(page, "<h2>Data and predictions: %s</h2>\n",
               comparison_name(context->comparison, m));
        write_fit(page, context->fits->pdata[m]);
    }
}
