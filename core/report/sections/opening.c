#include "report/sections/sections.h"

#include "report/rounding.h"

static void write_experiment(GString *page, const Overview *overview, const Context *context,
                             size_t member) {
    Study *study = overview->campaign->study;
    const Score *score = &g_array_index(overview->batch, Score, member);
    g_autofree char *design = design_text(&study->space, score->design);
    g_autofree char *about = about_targets(study);
    g_autofree char *gain = score_text(score, about);
    markup(page, "<p class=\"design\">%s</p>\n<p>Expected gain%s: %s.", design,
           member ? ", with those above" : "", gain);
    if (study->space.cost) {
        markup(page, " Cost: %.4g.", score->cost);
    }
    markup(page, "</p>\n");
    if (context->commands) {
        markup(page, "<p>When you have the result:</p>\n<pre>%s</pre>\n",
               context->commands[member]);
    }
}

static void write_warnings(GString *page, const Warnings *warnings) {
    if (warnings->messages->len == 0) {
        return;
    }
    markup(page, "<div class=\"warnings\"><h2>Warning%s</h2><ul>\n",
           plural(warnings->messages->len));
    for (size_t i = 0; i < warnings->messages->len; i++) {
        markup(page, "<li>%s</li>\n", (const char *)warnings->messages->pdata[i]);
    }
    markup(page, "</ul></div>\n");
}

void write_opening(GString *page, const Overview *overview, const Context *context) {
    const Study *study = overview->campaign->study;
    const size_t rows = overview->campaign->ensemble->rows;
    markup(page, "<h1>%s</h1>\n<p class=\"quiet\">", context->title);
    if (rows > 0) {
        markup(page, "%s measurement%s %s.", count_text(rows).text, plural(rows), context->source);
    } else {
        markup(page, "No measurements yet.");
    }
    markup(page, "%s</p>\n<div class=\"advice\"><h2>Next experiment%s</h2>\n",
           overview->warnings->messages->len ? "" : " No warnings.",
           overview->batch->len > 1 ? "s, to run together" : "");
    if (overview->stop) {
        markup(page,
               "<p><b>You can stop:</b> even the best experiment should teach less than "
               "stop_gain, %g nats.</p>\n",
               study->stop_gain);
    }
    const size_t pending = overview->campaign->data->pending->len;
    g_autofree char *several = g_strdup_printf("%zu experiments are", pending);
    if (pending > 0) {
        markup(page, "<p>%s under way. Every gain here is what comes on top of %s.</p>\n",
               pending == 1 ? "One experiment is" : several, pending == 1 ? "it" : "them");
    }
    for (size_t i = 0; i < overview->batch->len; i++) {
        write_experiment(page, overview, context, i);
    }
    markup(page, "</div>\n");
    write_warnings(page, overview->warnings);
}
