#include "report/sections/panel.h"
#include "report/sections/sections.h"

#include <math.h>

/* More curves than this have no bands, which would hide one another. */
enum { RESIDUAL_HEIGHT = 88, CHART_GAP = 10, MOST_BANDS = 6 };

/* Nine residuals in ten should lie within this, as nine measurements in ten do in their band. */
static const double USUAL_RESIDUAL = 1.645;

/* A style in the colour of one of several series. */
typedef struct {
    char text[32];
} Style;

static Style tinted(const char *style, size_t series, size_t count) {
    Style result;
    g_snprintf(result.text, sizeof result.text, count > 1 ? "%s s%zu" : "%s", style, series);
    return result;
}

static void draw_rows(const Chart *chart, const Panel *panel, bool residuals) {
    for (size_t s = 0; s < panel->count; s++) {
        const GArray *marks = residuals ? panel->series[s].residuals : panel->series[s].observed;
        if (panel->rows <= MANY_ROWS) {
            draw_dots_abreast(chart, tinted("dot", s, panel->count).text, marks);
        } else {
            draw_dots(chart, tinted("crowd", s, panel->count).text, marks);
        }
    }
}

static void draw_fit(const Chart *chart, const Panel *panel) {
    chart_begin(chart, "fit", panel->rows ? LABEL_Y : LABEL_BOTH);
    if (panel->count == 1) {
        draw_band(chart, "band", panel->series->measurement);
        draw_band(chart, "inner", panel->series->model);
    }
    for (size_t s = 0; panel->count > 1 && panel->count <= MOST_BANDS && s < panel->count; s++) {
        draw_band(chart, tinted("haze", s, panel->count).text, panel->series[s].model);
    }
    for (size_t s = 0; s < panel->count; s++) {
        draw_line(chart, tinted("line", s, panel->count).text, panel->series[s].model);
    }
    draw_rows(chart, panel, false);
    for (size_t s = 0; panel->censored && s < panel->count; s++) {
        draw_triangles(chart, tinted("limit", s, panel->count).text, panel->series[s].below, -1);
        draw_triangles(chart, tinted("limit", s, panel->count).text, panel->series[s].above, 1);
    }
    chart_end(chart);
}

static Axis residual_axis(const Panel *panel) {
    Axis axis = axis_new("residual", false);
    axis_cover(&axis, 2.5);
    for (size_t s = 0; s < panel->count; s++) {
        marks_cover(panel->series[s].residuals, &axis);
    }
    axis.high = 1.15 * fmax(axis.high, -axis.low);
    axis.low = -axis.high;
    return axis;
}

static void draw_residuals(const Chart *chart, const Panel *panel) {
    chart_begin(chart, "residuals", LABEL_BOTH);
    draw_box(chart, "usual", 0, 1, axis_position(&chart->y, -USUAL_RESIDUAL),
             axis_position(&chart->y, USUAL_RESIDUAL));
    draw_level(chart, "guide", 0);
    draw_rows(chart, panel, true);
    chart_end(chart);
}

static void draw_panel(GString *page, const Panel *panel, Size size) {
    const Axis residual = residual_axis(panel);
    const double height = size.height - TOP_MARGIN - BOTTOM_MARGIN;
    const double left =
        fmax(chart_margin(&panel->y, height), chart_margin(&residual, RESIDUAL_HEIGHT));
    const double width = size.width - left - RIGHT_MARGIN;
    g_autofree char *description = g_strdup_printf("%s against %s", panel->y.name, panel->x.name);
    size.height += panel->rows ? CHART_GAP + RESIDUAL_HEIGHT : 0;
    picture_open(page, size, description);
    draw_fit(&(Chart){page, panel->x, panel->y, left, TOP_MARGIN, width, height}, panel);
    if (panel->rows) {
        draw_residuals(&(Chart){page, panel->x, residual, left, TOP_MARGIN + height + CHART_GAP,
                                width, RESIDUAL_HEIGHT},
                       panel);
    }
    picture_close(page);
}

static void write_keys(GString *page, const Fit *fit, bool censored) {
    const size_t count = fit->arrangement.series->len;
    if (fit->campaign->ensemble->rows > 0) {
        draw_key(page, KEY_DOT, "dot", "measured");
    }
    if (censored) {
        draw_key(page, KEY_TRIANGLE, "limit", "beyond this limit");
    }
    if (count <= 1) {
        draw_key(page, KEY_LINE, "line", "the model's median");
        draw_key(page, KEY_AREA, "inner", "90% for the model");
        draw_key(page, KEY_AREA, "band", "90% for a measurement");
    }
    for (size_t s = 0; count > 1 && s < count; s++) {
        g_autofree char *meaning = series_name(fit, s);
        draw_key(page, KEY_LINE, tinted("line", s, count).text, meaning);
    }
}

static void write_caption(GString *page, const Fit *fit) {
    const Study *study = fit->campaign->study;
    const size_t count = fit->arrangement.series->len;
    if (fit->campaign->ensemble->rows == 0) {
        markup(page, "What the prior predicts for the first experiment. If that looks wrong, "
                     "mend the study before measuring.");
    } else {
        markup(page, "What the posterior predicts, having seen these data. A residual is a "
                     "measurement's distance from that prediction, as a normal score: nine in ten "
                     "should lie in the grey band, with no pattern.");
    }
    if (count > 1) {
        markup(page, " Each line is the model's median%s.",
               count <= MOST_BANDS ? ", in a band that holds 90% of its values" : "");
    }
    if (!fit->arrangement.is_curve) {
        markup(page, " Other settings differ from row to row, so each row has a prediction of its "
                     "own.");
    }
    if (fit->outputs < study->signature.outputs) {
        markup(page, " The first %zu of %zu outputs are shown.", fit->outputs,
               study->signature.outputs);
    }
}

void write_fit(GString *page, const Fit *fit) {
    if (fit->campaign->ensemble->rows == 0 && fit->bands->len == 0) {
        markup(page, "<p>No measurements yet.</p>\n");
        return;
    }
    bool censored = false;
    figure_open(page);
    for (size_t i = 0; i < fit->outputs; i++) {
        g_auto(Panel) panel = panel_new(fit, i);
        censored |= panel.censored;
        /* Nothing is known of an output that is unmeasured, if a budget allowed it no runs. */
        if (panel.y.low <= panel.y.high) {
            axis_pad(&panel.y, 0.05);
            draw_panel(page, &panel, picture_size(fit->outputs));
        }
    }
    figure_keys(page);
    write_keys(page, fit, censored);
    figure_caption(page);
    write_caption(page, fit);
    figure_close(page);
}

void write_data(GString *page, const Overview *overview, const Context *context G_GNUC_UNUSED) {
    markup(page, "<h2>Data and predictions</h2>\n");
    write_fit(page, overview->fit);
}
