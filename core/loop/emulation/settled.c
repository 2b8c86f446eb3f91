#include "loop/emulation/settled.h"

#include "loop/emulation/rounds.h"

static bool find_summary(void *campaign, GError **error) {
    return campaign_summarize(campaign, error);
}

bool settled_summary(Campaign *campaign, GError **error) {
    return rounds_settle(campaign, find_summary, campaign, error);
}

static bool find_targets(void *campaign, GError **error) {
    return campaign_find_targets(campaign, error);
}

bool settled_targets(Campaign *campaign, GError **error) {
    return rounds_settle(campaign, find_targets, campaign, error);
}

typedef struct {
    Campaign *campaign;
    const BatchRequest *request; /* NULL for the study's own batch. */
    SearchLog log;
    size_t trace_length; /* Before the first attempt. */
    bool summarize;
    GArray *batch;
} Choosing;

static bool choose(void *context, GError **error) {
    Choosing *self = context;
    g_clear_pointer(&self->batch, g_array_unref);
    if (self->log.trace) {
        g_string_truncate(self->log.trace, self->trace_length);
    }
    if (self->log.survey) {
        g_array_set_size(self->log.survey, 0);
    }
    if (self->log.stop) {
        *self->log.stop = false;
    }
    self->batch = self->request ? choice_batch(self->campaign, self->request, error)
                                : choice_suggest(self->campaign, self->log, error);
    return self->batch && (!self->summarize || campaign_summarize(self->campaign, error));
}

static GArray *settle_choice(Choosing self, GError **error) {
    self.trace_length = self.log.trace ? self.log.trace->len : 0;
    if (!rounds_settle(self.campaign, choose, &self, error)) {
        g_clear_pointer(&self.batch, g_array_unref);
    }
    return self.batch;
}

GArray *settled_suggestion(Campaign *campaign, SearchLog log, bool summarize, GError **error) {
    return settle_choice((Choosing){.campaign = campaign, .log = log, .summarize = summarize},
                         error);
}

GArray *settled_batch(Campaign *campaign, const BatchRequest *request, GError **error) {
    return settle_choice((Choosing){.campaign = campaign, .request = request, .log = request->log},
                         error);
}

RunList *settled_wanted(Campaign *campaign, size_t count, GError **error) {
    Choosing self = {.campaign = campaign, .summarize = true};
    RunList *list = rounds_wanted(campaign, choose, &self, count, error);
    g_clear_pointer(&self.batch, g_array_unref);
    return list;
}

typedef struct {
    Campaign *campaign;
    const double *designs;
    size_t count;
    bool together;
    GArray *scores;
} Scoring;

static bool score(void *context, GError **error) {
    Scoring *self = context;
    const Study *study = self->campaign->study;
    g_clear_pointer(&self->scores, g_array_unref);
    self->scores = self->together
                       ? choice_score_together(self->campaign, self->designs, self->count, error)
                       : choice_score(self->campaign, self->designs, self->count, study->particles,
                                      study->budget, error);
    return self->scores != NULL;
}

GArray *settled_scores(Campaign *campaign, const double *designs, size_t count, bool together,
                       GError **error) {
    Scoring self = {campaign, designs, count, together, NULL};
    if (!rounds_settle(campaign, score, &self, error)) {
        g_clear_pointer(&self.scores, g_array_unref);
    }
    return self.scores;
}
