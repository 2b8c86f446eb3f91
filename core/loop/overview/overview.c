#include "loop/overview/overview.h"

#include "loop/emulation/settled.h"
#include "loop/search/choice.h"

Overview *overview_new(Campaign *campaign, GError **error) {
    g_autoptr(GArray) survey = g_array_new(FALSE, FALSE, sizeof(double));
    g_autoptr(Overview) self = g_new0(Overview, 1);
    self->campaign = campaign;
    self->batch = settled_suggestion(campaign, (SearchLog){.survey = survey, .stop = &self->stop},
                                     !campaign->average, error);
    if (!self->batch) {
        return NULL;
    }
    /* Taken now, since an estimator may complain of the pictures' few particles. */
    self->warnings = campaign_warnings(campaign);
    self->choice_runs = campaign->budget.charged.runs;
    self->gain_map =
        gain_map_new(campaign, g_array_index(self->batch, Score, 0).design, survey, error);
    /* Each of several models has a fit of its own. */
    if (!self->gain_map ||
        (!campaign->average && !(self->fit = fit_new(campaign, self->gain_map, error)))) {
        return NULL;
    }
    self->picture_runs = campaign->budget.charged.runs - self->choice_runs;
    if (!campaign->emulation) {
        tally_warn(&campaign->budget.charged, self->warnings);
    }
    return g_steal_pointer(&self);
}

void overview_free(Overview *self) {
    if (self) {
        fit_free(self->fit);
        gain_map_free(self->gain_map);
        g_clear_pointer(&self->batch, g_array_unref);
        warnings_free(self->warnings);
        g_free(self);
    }
}
