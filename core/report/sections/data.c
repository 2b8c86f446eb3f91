#include "report/sections/sections.h"

#include <math.h>

enum { RESIDUAL_HEIGHT = 88, CHART_GAP = 10, MANY_ROWS = 150, MOST_ROWS_APART = 60 };

/* Nine residuals in ten should lie within this, as nine measurements in ten do in their band. */
static const double USUAL_RESIDUAL = 1.645;

/* A straight band across more of the axis than this would be a guess. */
static const double LONGEST_LEAP = 0.25;

/* What runs along the foot of the charts. */
typedef enum { BY_DESIGN, BY_ROW, BY_PREDICTION } Arrangement;

/* All that is drawn for one output. */
typedef struct {
    Axis x, y;
    GArray *model, *measurement, *observed, *residuals;
} Panel;

static void panel_clear(Panel *self) {
    g_array_unref(self->model);
    g_array_unref(self->measurement);
    g_array_unref(self->observed);
    g_array_unref(self->residuals);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Panel, panel_clear)

static Arrangement arrangement_of(const Overview *overview) {
    if (overview->fit->is_curve) {
        return BY_DESIGN;
    }
    return overview->campaign->ensemble->rows <= MOST_ROWS_APART ? BY_ROW : BY_PREDICTION;
}

static const Row *row_of(const Overview *overview, size_t index) {
    return measurements_row(overview->campaign->posterior->measurements, index);
}

/* The variable's own axis, changed as far as the data need: a blank has no place on a log scale. */
static Axis design_axis(const Overview *overview) {
    const Space *space = &overview->campaign->study->space;
    Axis axis = axis_of_variable(space, 0);
    for (size_t i = 0; i < overview->campaign->ensemble->rows; i++) {
        const double value = row_of(overview, i)->design[0];
        axis.levels = variable_contains(space->variables, value) ? axis.levels : NULL;
        axis.logarithmic &= value > 0;
        axis_cover(&axis, value);
    }
    axis_pad(&axis, 0.02);
    return axis;
}

static double place_of_row(const Overview *overview, size_t index, size_t output) {
    const Row *row = row_of(overview, index);
    switch (arrangement_of(overview)) {
    case BY_DESIGN:
        return row->design[0];
    case BY_ROW:
        return (double)(overview->campaign->runtime->model->uses_step ? row->step : row->number);
    default:
        return fit_bands(overview->fit, index)->model[output].middle;
    }
}

static Axis row_axis(const Overview *overview, size_t output) {
    const Campaign *campaign = overview->campaign;
    const bool by_row = arrangement_of(overview) == BY_ROW;
    const char *counted = campaign->runtime->model->uses_step ? "step" : "measurement";
    Axis axis = axis_new(by_row ? counted : "the model's median",
                         !by_row && outputs_is_logarithmic(&campaign->study->outputs, output));
    axis.whole = by_row;
    for (size_t i = 0; i < campaign->ensemble->rows; i++) {
        axis_cover(&axis, place_of_row(overview, i, output) - 0.5 * by_row);
        axis_cover(&axis, place_of_row(overview, i, output) + 0.5 * by_row);
    }
    axis_pad(&axis, 0.02);
    return axis;
}

static void add_interval(GArray *marks, double x, Interval interval, bool apart) {
    if (apart) {
        marks_add_break(marks);
    }
    marks_add(marks, x, interval.middle, interval.low, interval.high);
}

static Panel panel_new(const Overview *overview, size_t output) {
    const Study *study = overview->campaign->study;
    const Ensemble *ensemble = overview->campaign->ensemble;
    const Fit *fit = overview->fit;
    Panel self = {
        fit->is_curve ? design_axis(overview) : row_axis(overview, output),
        axis_new(study->outputs.names[output], outputs_is_logarithmic(&study->outputs, output)),
        marks_new(),
        marks_new(),
        marks_new(),
        marks_new()};
    for (size_t i = 0; i < fit->bands->len; i++) {
        const Bands *bands = fit_bands(fit, i);
        const double x = fit->is_curve ? bands->along : place_of_row(overview, i, output);
        const double leap =
            i ? axis_position(&self.x, x) - axis_position(&self.x, bands[-1].along) : 0;
        const bool apart =
            !fit->is_curve || stands_apart(study->space.variables) || leap > LONGEST_LEAP;
        add_interval(self.model, x, bands->model[output], apart);
        add_interval(self.measurement, x, bands->measurement[output], apart);
    }
    for (size_t i = 0; i < ensemble->rows; i++) {
        const double x = place_of_row(overview, i, output);
        marks_add_point(self.observed, x, row_of(overview, i)->observed[output]);
        marks_add_point(self.residuals, x, ensemble->residuals[i * ensemble->outputs + output]);
    }
    const boed_family family = outputs_family(&study->outputs, output);
    self.y.whole = family == BOED_POISSON || family == BOED_BINOMIAL;
    marks_cover(self.model, &self.y);
    marks_cover(self.measurement, &self.y);
    marks_cover(self.observed, &self.y);
    axis_pad(&self.y, 0.05);
    return self;
}

static void draw_rows(const Chart *chart, const GArray *marks) {
    if (marks->len <= MANY_ROWS) {
        draw_dots_abreast(chart, "dot", marks);
    } else {
        draw_dots(chart, "crowd", marks);
    }
}

static void draw_fit(const Chart *chart, const Panel *panel, bool labelled) {
    chart_begin(chart, "fit", labelled ? LABEL_BOTH : LABEL_Y);
    draw_band(chart, "band", panel->measurement);
    draw_band(chart, "inner", panel->model);
    draw_line(chart, "line", panel->model);
    draw_rows(chart, panel->observed);
    chart_end(chart);
}

static Axis residual_axis(const GArray *residuals) {
    Axis axis = axis_new("residual", false);
    axis_cover(&axis, 2.5);
    marks_cover(residuals, &axis);
    axis.high = 1.15 * fmax(axis.high, -axis.low);
    axis.low = -axis.high;
    return axis;
}

static void draw_residuals(const Chart *chart, const GArray *residuals) {
    chart_begin(chart, "residuals", LABEL_BOTH);
    draw_box(chart, "usual", 0, 1, axis_position(&chart->y, -USUAL_RESIDUAL),
             axis_position(&chart->y, USUAL_RESIDUAL));
    draw_level(chart, "guide", 0);
    draw_rows(chart, residuals);
    chart_end(chart);
}

static void draw_panel(GString *page, const Panel *panel, Size size) {
    const bool measured = panel->observed->len > 0;
    const Axis residual = residual_axis(panel->residuals);
    const double height = size.height - TOP_MARGIN - BOTTOM_MARGIN;
    const double left =
        fmax(chart_margin(&panel->y, height), chart_margin(&residual, RESIDUAL_HEIGHT));
    const double width = size.width - left - RIGHT_MARGIN;
    g_autofree char *description = g_strdup_printf("%s against %s", panel->y.name, panel->x.name);
    size.height += measured ? CHART_GAP + RESIDUAL_HEIGHT : 0;
    picture_open(page, size, description);
    draw_fit(&(Chart){page, panel->x, panel->y, left, TOP_MARGIN, width, height}, panel, !measured);
    if (measured) {
        draw_residuals(&(Chart){page, panel->x, residual, left, TOP_MARGIN + height + CHART_GAP,
                                width, RESIDUAL_HEIGHT},
                       panel->residuals);
    }
    picture_close(page);
}

static void write_caption(GString *page, const Overview *overview) {
    const Ensemble *ensemble = overview->campaign->ensemble;
    if (ensemble->rows == 0) {
        markup(page, "What the prior predicts for the first experiment. If that looks wrong, "
                     "mend the study before measuring.");
    } else {
        markup(page, "What the posterior predicts, having seen these data. A residual is a "
                     "measurement's distance from that prediction, as a normal score: nine in ten "
                     "should lie in the grey band, with no pattern.");
    }
    if (overview->fit->outputs < ensemble->outputs) {
        markup(page, " The first %zu of %zu outputs are shown.", overview->fit->outputs,
               ensemble->outputs);
    }
}

void write_data(GString *page, const Overview *overview, const Context *context G_GNUC_UNUSED) {
    const bool measured = overview->campaign->ensemble->rows > 0;
    markup(page, "<h2>Data and predictions</h2>\n");
    if (!measured && overview->fit->bands->len == 0) {
        markup(page, "<p>No measurements yet.</p>\n");
        return;
    }
    figure_open(page);
    for (size_t i = 0; i < overview->fit->outputs; i++) {
        g_auto(Panel) panel = panel_new(overview, i);
        draw_panel(page, &panel, picture_size(overview->fit->outputs));
    }
    figure_keys(page);
    if (measured) {
        draw_key(page, KEY_DOT, "dot", "measured");
    }
    draw_key(page, KEY_LINE, "line", "the model's median");
    draw_key(page, KEY_AREA, "inner", "90% for the model");
    draw_key(page, KEY_AREA, "band", "90% for a measurement");
    figure_caption(page);
    write_caption(page, overview);
    figure_close(page);
}
