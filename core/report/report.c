#include "report/report.h"

#include "loop/choice.h"
#include "report/sections/sections.h"

Report *report_new(Campaign *campaign, GError **error) {
    g_autoptr(GArray) survey = g_array_new(FALSE, FALSE, sizeof(double));
    g_autoptr(Report) self = g_new0(Report, 1);
    self->campaign = campaign;
    self->batch = choice_suggest(campaign, (SearchLog){.survey = survey}, error);
    if (!self->batch) {
        return NULL;
    }
    /* Taken now, since an estimator may complain of the pictures' few particles. */
    self->warnings = campaign_warnings(campaign);
    self->choice_runs = campaign->charged.runs;
    self->landscape =
        landscape_new(campaign, g_array_index(self->batch, Score, 0).design, survey, error);
    self->fit = self->landscape ? fit_new(self->landscape, error) : NULL;
    self->picture_runs = campaign->charged.runs - self->choice_runs;
    tally_warn(&campaign->charged, self->warnings);
    return self->fit ? g_steal_pointer(&self) : NULL;
}

void report_free(Report *self) {
    if (self) {
        fit_free(self->fit);
        landscape_free(self->landscape);
        g_clear_pointer(&self->batch, g_array_unref);
        warnings_free(self->warnings);
        g_free(self);
    }
}

char *report_page(const Report *self, const Context *context) {
    static const struct {
        const char *id;
        Section *write;
    } SECTIONS[] = {{"next", write_opening},
                    {"gain", write_gain},
                    {"parameters", write_parameters},
                    {"data", write_data},
                    {"information", write_information},
                    {"origin", write_origin}};
    GString *page = g_string_new(NULL);
    markup(page,
           "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
           "<meta http-equiv=\"Content-Security-Policy\" "
           "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
           "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
           "<title>%s: boed report</title>\n",
           context->title);
    write_style(page);
    markup(page, "</head>\n<body>\n");
    for (size_t i = 0; i < G_N_ELEMENTS(SECTIONS); i++) {
        markup(page, "<section id=\"%s\">\n", SECTIONS[i].id);
        SECTIONS[i].write(page, self, context);
        markup(page, "</section>\n");
    }
    markup(page, "</body>\n</html>\n");
    return g_string_free(page, FALSE);
}
