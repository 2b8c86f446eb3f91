#include "report/sections/panel.h"

#include "report/sections/sections.h"

#include <math.h>

/* A straight band across more of the axis than this would be a guess. */
static const double LONGEST_LEAP = 0.25;

static const Row *row_of(const Fit *fit, size_t index) {
    return measurements_row(fit->campaign->posterior->measurements, index);
}

bool is_by_prediction(const Fit *fit) {
    return fit->arrangement.is_endless ||
           (!fit->arrangement.is_curve && fit->campaign->ensemble->rows > MANY_ROWS);
}

char *series_name(const Fit *fit, size_t series) {
    const Space *space = &fit->campaign->study->space;
    const size_t second = fit->arrangement.second;
    const Row *row = fit->arrangement.series->pdata[series];
    if (second == space->count) {
        return g_strdup_printf("step %zu", row->step);
    }
    const Variable *variable = &space->variables[second];
    g_autofree char *rounded = g_strdup_printf("%.6g", row->design[second]);
    return g_strconcat(space->names[second], " = ",
                       variable->named ? variable_text(variable, row->design[second]).text
                                       : rounded,
                       variable->unit ? " " : "", variable->unit, NULL);
}

/* NULL for the step, or for a prediction. */
static const Variable *along_variable(const Fit *fit) {
    const Space *space = &fit->campaign->study->space;
    const size_t along = fit->arrangement.along;
    return along < space->count && !is_by_prediction(fit) ? &space->variables[along] : NULL;
}

static double place_of_row(const Fit *fit, size_t index, size_t output) {
    return is_by_prediction(fit)
               ? fit_bands(fit, index)->outputs[output].model.q50
               : row_value(fit->campaign, row_of(fit, index), fit->arrangement.along);
}

/* A variable's own axis is changed as far as the data need: a blank has no place on a log scale. */
static Axis across(const Fit *fit, size_t output, const Axis *y) {
    const Variable *variable = along_variable(fit);
    const bool counts = !variable && !is_by_prediction(fit);
    Axis axis = variable
                    ? axis_of_variable(&fit->campaign->study->space, fit->arrangement.along)
                    : axis_new(counts ? "step" : "the model's median", !counts && y->logarithmic);
    axis.whole |= counts;
    for (size_t i = 0; i < fit->campaign->ensemble->rows; i++) {
        const double value = place_of_row(fit, i, output);
        if (variable && (variable->low == variable->high ? value != variable->low
                                                         : !variable_contains(variable, value))) {
            axis.levels = NULL;
        }
        axis.logarithmic &= !(value <= 0);
        axis_cover(&axis, value - 0.5 * counts);
        axis_cover(&axis, value + 0.5 * counts);
    }
    axis_pad(&axis, 0.02);
    return axis;
}

static void add_interval(GArray *marks, double x, const Summary *summary, bool apart) {
    if (apart) {
        marks_add_break(marks);
    }
    marks_add(marks, x, summary->q50, summary->q05, summary->q95);
}

static void add_predictions(Panel *self, const Fit *fit, size_t output) {
    const bool joined = fit->arrangement.is_curve && !stands_apart(along_variable(fit));
    for (size_t i = 0; i < fit->bands->len; i++) {
        const Bands *bands = fit_bands(fit, i);
        const double x = fit->arrangement.is_curve ? bands->along : place_of_row(fit, i, output);
        const double leap =
            i ? axis_position(&self->x, x) - axis_position(&self->x, bands[-1].along) : 0;
        const bool apart = !joined || leap > LONGEST_LEAP;
        Series *series = &self->series[bands->series];
        add_interval(series->model, x, &bands->outputs[output].model, apart);
        add_interval(series->measurement, x, &bands->outputs[output].measured, apart);
    }
}

/* `measured` is the output's number among those that are. */
static void add_rows(Panel *self, const Fit *fit, size_t output, size_t measured) {
    const Ensemble *ensemble = fit->campaign->ensemble;
    for (size_t i = 0; i < ensemble->rows; i++) {
        const Row *row = row_of(fit, i);
        const double x = place_of_row(fit, i, output);
        Series *series = &self->series[arrangement_series(&fit->arrangement, fit->campaign, row)];
        const boed_side side = row_side(row, measured);
        marks_add_point(side == BOED_BELOW   ? series->below
                        : side == BOED_ABOVE ? series->above
                                             : series->observed,
                        x, row->observed[measured]);
        self->censored |= side != BOED_EXACT;
        marks_add_point(series->residuals, x,
                        ensemble->residuals[i * ensemble->outputs + measured]);
        self->rows += isnan(row->observed[measured]) == 0;
    }
}

Panel panel_new(const Fit *fit, size_t output) {
    const Study *study = fit->campaign->study;
    const Outputs *outputs = &study->outputs;
    const char *name = outputs->model_names[output];
    const size_t measured = name_index(name, (const char *const *)outputs->names, outputs->count);
    const Output *noise = measured < outputs->count ? &outputs->each[measured] : NULL;
    Panel self = {.y = axis_new(name, noise && noise->logarithmic),
                  .count = MAX(fit->arrangement.series->len, 1)};
    self.y.unit = study_unit(study, name);
    self.y.whole = noise && output_is_count(noise);
    self.x = across(fit, output, &self.y);
    for (size_t s = 0; s < self.count; s++) {
        self.series[s] =
            (Series){marks_new(), marks_new(), marks_new(), marks_new(), marks_new(), marks_new()};
    }
    add_predictions(&self, fit, output);
    if (noise) {
        add_rows(&self, fit, output, measured);
    }
    for (size_t s = 0; s < self.count; s++) {
        marks_cover(self.series[s].model, &self.y);
        marks_cover(self.series[s].observed, &self.y);
        marks_cover(self.series[s].below, &self.y);
        marks_cover(self.series[s].above, &self.y);
    }
    if (self.count == 1) {
        marks_cover(self.series->measurement, &self.y);
    }
    return self;
}

void panel_clear(Panel *self) {
    for (Series *series = self->series; series < self->series + self->count; series++) {
        g_array_unref(series->model);
        g_array_unref(series->measurement);
        g_array_unref(series->observed);
        g_array_unref(series->residuals);
        g_array_unref(series->below);
        g_array_unref(series->above);
    }
}
