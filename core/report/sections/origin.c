#include "report/sections/sections.h"

static void write_plugins(GString *page, const Runtime *runtime) {
    const Instance *const instances[] = {runtime->model->first, runtime->estimator,
                                         runtime->sampler, runtime->optimizer, runtime->executor};
    for (size_t i = 0; i < G_N_ELEMENTS(instances); i++) {
        const Plugin *plugin = instances[i]->plugin;
        const char *kind = kind_name(plugin->kind);
        markup(page, "<tr><th>%c%s</th><td>%s <span class=\"quiet\">· %s</span></td></tr>\n",
               g_ascii_toupper(kind[0]), kind + 1, plugin->common.name,
               registry_is_installed(runtime->registry, plugin) ? plugin->common.summary
                                                                : plugin->path);
    }
}

/* Runs found in the cache count too, so that the page does not depend on it. */
static void write_runs(GString *page, const Report *report) {
    const Campaign *campaign = report->campaign;
    const size_t failed = campaign->ensemble->tally.failed + campaign->charged.failed;
    markup(page,
           "<tr><th>Model&nbsp;runs</th><td>%s for the posterior, %s to choose experiments, %s for "
           "the figures",
           count_text(campaign->ensemble->tally.runs).text, count_text(report->choice_runs).text,
           count_text(report->picture_runs).text);
    if (failed > 0) {
        markup(page, "; %s failed", count_text(failed).text);
    }
    markup(page, "</td></tr>\n");
}

void write_origin(GString *page, const Report *report, const Context *context) {
    const Study *study = report->campaign->study;
    markup(page, "<h2>How this was made</h2>\n<table>\n<tr><th>Program</th><td>boed %s</td></tr>\n",
           context->version);
    write_plugins(page, report->campaign->runtime);
    markup(page,
           "<tr><th>Seed</th><td>%" G_GUINT64_FORMAT "</td></tr>\n"
           "<tr><th>Particles</th><td>%s</td></tr>\n",
           study->seed, count_text(study->particles).text);
    write_runs(page, report);
    g_autofree char *text = document_to_text(study->document);
    markup(page, "</table>\n<p>The study, with any flags applied:</p>\n<pre>%s</pre>\n", text);
}
