#include "report/sections/sections.h"

static void write_plugins(GString *page, const Runtime *runtime) {
    for (int i = KIND_FIRST; i <= KIND_LAST; i++) {
        if (!runtime->instances[i]) {
            continue;
        }
        const Plugin *plugin = runtime->instances[i]->plugin;
        const char *kind = kind_name(plugin->kind);
        markup(page, "<tr><th>%c%s</th><td>%s <span class=\"quiet\">· %s</span></td></tr>\n",
               g_ascii_toupper(kind[0]), kind + 1, plugin->common.name,
               registry_is_installed(runtime->registry, plugin) ? plugin->common.summary
                                                                : plugin->path);
    }
}

/* Runs found in the cache count too, so that the page does not depend on it. */
static void write_runs(GString *page, const Overview *overview, const Context *context) {
    const Comparison *comparison = context->comparison;
    const Campaign *campaign = overview->campaign;
    size_t updating = 0, failed = campaign->budget.charged.failed;
    for (size_t m = 0; m < (comparison ? comparison->count : 1); m++) {
        const Ensemble *ensemble = (comparison ? comparison->campaigns[m] : campaign)->ensemble;
        updating += ensemble->tally.runs;
        failed += ensemble->tally.failed;
    }
    markup(page, is_emulated(overview, context) ? "<tr><th>Predictions</th>"
                                                : "<tr><th>Model&nbsp;runs</th>");
    markup(page, "<td>%s for the posterior, %s to choose experiments, %s for the figures",
           count_text(updating).text, count_text(overview->choice_runs).text,
           count_text(overview->picture_runs).text);
    if (failed > 0) {
        markup(page, "; %s failed", count_text(failed).text);
    }
    markup(page, "</td></tr>\n");
}

void write_origin(GString *page, const Overview *overview, const Context *context) {
    const Study *study = overview->campaign->study;
    markup(page, "<h2>How this was made</h2>\n<table>\n<tr><th>Program</th><td>boed %s</td></tr>\n",
           context->version);
    write_plugins(page, overview->campaign->runtime);
    markup(page,
           "<tr><th>Seed</th><td>%" G_GUINT64_FORMAT "</td></tr>\n"
           "<tr><th>Particles</th><td>%s</td></tr>\n",
           study->seed, count_text(study->particles).text);
    write_runs(page, overview, context);
    g_autofree char *text = document_to_text(study->document);
    markup(page, "</table>\n<p>The study, with any flags applied:</p>\n<pre>%s</pre>\n", text);
    for (size_t m = 1; context->comparison && m < context->comparison->count; m++) {
        g_autofree char *rival =
            document_to_text(context->comparison->campaigns[m]->study->document);
        markup(page, "<p>And %s:</p>\n<pre>%s</pre>\n", comparison_name(context->comparison, m),
               rival);
    }
}
