#include "report/sections/quantities.h"

#include "base/special.h"
#include "loop/posterior/modes.h"
#include "loop/quantities.h"
#include "report/density.h"
#include "report/plot/markup.h"
#include "report/rounding.h"

#include <math.h>

enum { MOST_MODES = 6, MOST_DERIVED_DRAWN = 12 };

/* One table: the quantities from `first` up to `end`, in one mode or, with NULL, in all. */
typedef struct {
    const Campaign *campaign;
    const GArray *mode;
    size_t first, end;
    const double *truth;
} Listing;

static bool shows_prior(const Listing *self) {
    return self->campaign->ensemble->rows > 0 && self->first == 0 && !self->mode;
}

static void write_row(GString *page, const Listing *self, size_t q) {
    const Study *study = self->campaign->study;
    g_autofree char *label = study_label(study, study_quantity_name(study, q));
    const Summary now = quantity_summary(self->campaign, self->mode, q);
    markup(page, "<tr><td>%s</td><td>%s</td><td>%s</td><td>%s</td><td>%s to %s</td>", label,
           figure_rounded(now.mean, now.sd).text, figure_rounded(now.sd, now.sd).text,
           figure_quantile(&now, now.q50).text, figure_quantile(&now, now.q05).text,
           figure_quantile(&now, now.q95).text);
    if (shows_prior(self)) {
        const double score = normal_quantile(0.95);
        const Summary before = {.sd = INFINITY,
                                .q05 = prior_value(&study->prior, q, -score),
                                .q50 = prior_value(&study->prior, q, 0),
                                .q95 = prior_value(&study->prior, q, score)};
        markup(page, "<td>%s to %s</td>", figure_quantile(&before, before.q05).text,
               figure_quantile(&before, before.q95).text);
    }
    if (self->truth) {
        markup(page, "<td>%s</td>", figure_quantile(&now, self->truth[q]).text);
    }
    markup(page, "</tr>\n");
}

static void write_table(GString *page, const Listing *self, const char *heading) {
    markup(page,
           "<table class=\"figures\"><thead><tr><th>%s</th><th>mean</th><th>sd</th>"
           "<th>median</th><th>90%% interval</th>",
           heading);
    if (shows_prior(self)) {
        markup(page, "<th>prior's 90%%</th>");
    }
    if (self->truth) {
        markup(page, "<th>truth</th>");
    }
    markup(page, "</tr></thead>\n");
    for (size_t q = self->first; q < self->end; q++) {
        write_row(page, self, q);
    }
    markup(page, "</table>\n");
}

static void write_modes(GString *page, const Campaign *campaign, const double *truth) {
    const GPtrArray *modes = campaign->modes;
    markup(page,
           "<p>The posterior has <b>%u separate peaks</b>, and the data do not say which is "
           "right.</p>\n",
           modes->len);
    for (guint m = 0; m < MIN(modes->len, MOST_MODES); m++) {
        g_autofree char *heading = g_strdup_printf(
            "peak %u, probability %s", m + 1,
            figure_probability(mode_share(modes->pdata[m], campaign->ensemble)).text);
        write_table(
            page,
            &(Listing){campaign, modes->pdata[m], 0, study_quantities(campaign->study), truth},
            heading);
    }
    if (modes->len > MOST_MODES) {
        markup(page, "<p>Those are the %d largest.</p>\n", MOST_MODES);
    }
    markup(page, "<p>All the peaks together, where a mean may lie between them:</p>\n");
}

void write_parameter_tables(GString *page, const Campaign *campaign, const double *truth) {
    const Ensemble *ensemble = campaign->ensemble;
    if (campaign->modes->len > 1) {
        write_modes(page, campaign, truth);
    }
    write_table(page, &(Listing){campaign, NULL, 0, ensemble->parameters, truth}, "parameter");
    if (ensemble->rows > 0 && isfinite(ensemble->log_evidence)) {
        const double error = campaign_log_evidence_se(campaign);
        markup(page, "<p class=\"quiet\">Log evidence: %s ± %s.</p>\n",
               figure_rounded(campaign_log_evidence(campaign), error).text,
               figure_rounded(error, error).text);
    }
}

static void draw_derived(GString *page, const Campaign *campaign, size_t q, Size size,
                         const double *truth) {
    g_autoptr(GArray) sample = sample_new(quantity_column(campaign, q), campaign->ensemble->count);
    Axis axis = sample_axis(sample, study_quantity_name(campaign->study, q));
    axis.unit = study_unit(campaign->study, axis.name);
    axis_reach(&axis, truth ? truth[q] : NAN);
    const Chart chart = chart_open(page, "derived", size, axis, DENSITY_AXIS);
    g_autoptr(GArray) bars = sample_bars(sample);
    if (bars) {
        draw_bars(&chart, "column", bars);
    } else {
        g_autoptr(GArray) marks = sample_density(sample, &axis, -INFINITY, INFINITY);
        draw_band(&chart, campaign->ensemble->rows ? "posterior" : "prior", marks);
        draw_line(&chart, "outline", marks);
    }
    if (truth && isfinite(truth[q])) {
        draw_upright(&chart, "truth", truth[q]);
    }
    chart_close(&chart);
}

void write_derived(GString *page, const Campaign *campaign, const double *truth) {
    const Study *study = campaign->study;
    size_t drawn[MOST_DERIVED_DRAWN], varying = 0;
    markup(page, "<h2>Derived quantities</h2>\n");
    write_table(page,
                &(Listing){campaign, NULL, study->prior.count, study_quantities(study), truth},
                "quantity");
    for (size_t q = study->prior.count; q < study_quantities(study); q++) {
        const Summary summary = quantity_summary(campaign, NULL, q);
        if (quantity_is_yes_or_no(campaign, q)) {
            markup(page, "<p>Probability of %s: <b>%s</b>.</p>\n", study_quantity_name(study, q),
                   figure_probability(summary.mean).text);
        } else if (summary.sd > 1e-12 * fabs(summary.mean) && varying++ < MOST_DERIVED_DRAWN) {
            drawn[varying - 1] = q;
        }
    }
    if (varying == 0) {
        return;
    }
    const size_t count = MIN(varying, MOST_DERIVED_DRAWN);
    Size size = picture_size(count);
    size.height *= 0.8;
    figure_open(page);
    for (size_t i = 0; i < count; i++) {
        draw_derived(page, campaign, drawn[i], size, truth);
    }
    figure_keys(page);
    if (truth) {
        draw_key(page, KEY_LINE, "truth", "truth");
    }
    figure_caption(page);
    markup(page, "What the %s says of each, scaled to its own peak.",
           campaign->ensemble->rows ? "posterior" : "prior");
    if (count < varying) {
        markup(page, " The first %zu of %zu are shown.", count, varying);
    }
    figure_close(page);
}
