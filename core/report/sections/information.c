#include "report/sections/sections.h"

#include <math.h>

enum { HEIGHT = 210, MOST_DOTS = 60 };

/* The running sum of expected gains. Within a batch, each score covers those before it. */
static GArray *expected_marks(const GArray *scores, size_t batch) {
    GArray *marks = marks_new();
    marks_add_point(marks, 0, 0);
    double before = 0;
    for (size_t i = 0; i < scores->len; i++) {
        const double total = before + g_array_index(scores, Score, i).eig;
        marks_add_point(marks, (double)i + 1, total);
        before = (i + 1) % batch == 0 ? total : before;
    }
    return marks;
}

static void draw_information(GString *page, const GArray *learnt, const GArray *expected) {
    Axis x = {.name = "measurements", .high = (learnt->len - 1) * 1.02, .whole = true};
    Axis y = axis_new("information (nats)", false);
    marks_cover(learnt, &y);
    if (expected) {
        marks_cover(expected, &y);
    }
    axis_pad_from_zero(&y, 0.06);
    const Chart chart = chart_open(page, "information", (Size){PAGE_WIDTH, HEIGHT}, x, y);
    if (expected) {
        draw_line(&chart, "expected", expected);
    }
    draw_line(&chart, "line", learnt);
    if (learnt->len <= MOST_DOTS) {
        draw_dots(&chart, "point", learnt);
    }
    chart_close(&chart);
}

void write_information(GString *page, const Overview *overview, const Context *context) {
    const Study *study = overview->campaign->study;
    const Ensemble *ensemble = overview->campaign->ensemble;
    markup(page, "<h2>Information gathered</h2>\n");
    if (ensemble->rows == 0 || isnan(ensemble->information[ensemble->rows - 1])) {
        markup(page, "<p>%s</p>\n",
               ensemble->rows ? "This sampler does not measure it." : "None yet.");
        return;
    }
    g_autoptr(GArray) learnt = marks_new();
    marks_add_point(learnt, 0, 0);
    for (size_t i = 0; i < ensemble->rows; i++) {
        marks_add_point(learnt, (double)i + 1, ensemble->information[i]);
    }
    /* Gains about a target are not gains about all the parameters. */
    const bool comparable =
        context->expected && context->expected->len == ensemble->rows && study->target_count == 0;
    g_autoptr(GArray) expected =
        comparable ? expected_marks(context->expected, study->batch) : NULL;
    figure_open(page);
    draw_information(page, learnt, expected);
    figure_keys(page);
    draw_key(page, KEY_LINE, "line", "gathered");
    if (expected) {
        draw_key(page, KEY_LINE, "expected", "sum of the gains expected beforehand");
    }
    figure_caption(page);
    markup(page,
           "How far the posterior of all the parameters has moved from the prior (their "
           "Kullback–Leibler divergence): %.2f nats so far. Halving one parameter's sd is worth "
           "about 0.7. A surprising measurement can lower it.",
           ensemble->information[ensemble->rows - 1]);
    figure_close(page);
}
