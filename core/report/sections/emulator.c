#include "report/sections/sections.h"

#include "loop/overview/emulator_runs.h"
#include "report/density.h"

#include <math.h>

enum { BINS = 24, MOST_SHOWN = 12 /* Parameters, and as many design variables. */ };

typedef struct {
    double all[BINS], failed[BINS], tallest;
} Histogram;

static Histogram count_runs(const EmulatorRuns *runs, size_t input, const Axis *x, size_t bins) {
    Histogram self = {.tallest = 1};
    for (size_t run = 0; run < runs->count; run++) {
        const double position = axis_position(x, emulator_runs_input(runs, run, input));
        const size_t bin = (size_t)fmin(fmax(position * (double)bins, 0), (double)bins - 1);
        self.failed[bin] += emulator_runs_failed(runs, run);
        self.tallest = fmax(self.tallest, ++self.all[bin]);
    }
    return self;
}

/* Leaves the chart open, for what the runs are to be compared with. */
static Chart open_histogram(GString *page, const EmulatorRuns *runs, size_t input, Axis x,
                            size_t bins, Size size) {
    const Histogram counts = count_runs(runs, input, &x, bins);
    const Axis y = {.name = "model runs", .high = 1.06 * counts.tallest, .whole = true};
    const Chart chart = chart_open(page, "runs", size, x, y);
    for (size_t bin = 0; bin < bins; bin++) {
        const double left = ((double)bin + 0.06) / (double)bins, right = left + 0.88 / (double)bins;
        if (counts.all[bin] > 0) {
            draw_box(&chart, "inner", left, right, 0, counts.all[bin] / y.high);
        }
        if (counts.failed[bin] > 0) {
            draw_box(&chart, "fails", left, right, 0, counts.failed[bin] / y.high);
        }
    }
    return chart;
}

static void draw_parameter(GString *page, const EmulatorRuns *runs, size_t p, Size size) {
    const Campaign *campaign = runs->campaign;
    const Axis x = parameter_axis(campaign, p, true);
    const Chart chart = open_histogram(page, runs, p, x, BINS, size);
    g_autoptr(GArray) density = campaign->ensemble->rows
                                    ? posterior_density(campaign, p, &x)
                                    : prior_density(&campaign->study->prior, p, &x);
    Chart over = chart;
    over.y = DENSITY_AXIS;
    draw_line(&over, "outline", density);
    chart_close(&chart);
}

static void draw_variable(GString *page, const EmulatorRuns *runs, size_t d, const double *next,
                          Size size) {
    const Study *study = runs->campaign->study;
    const size_t levels = study->space.variables[d].levels;
    const Chart chart =
        open_histogram(page, runs, study->prior.count + d, axis_of_variable(&study->space, d),
                       levels > 0 && levels < BINS ? levels : BINS, size);
    draw_upright(&chart, "next", next[d]);
    chart_close(&chart);
}

/* One run answers for every value of a swept variable. */
static bool is_chosen(const Study *study, size_t d) {
    const Variable *variable = &study->space.variables[d];
    return variable->high > variable->low && !(study->sweep.count && study->sweep.variable == d);
}

static void write_places(GString *page, const EmulatorRuns *runs, const double *next) {
    const Study *study = runs->campaign->study;
    const size_t parameters = MIN(study->prior.count, MOST_SHOWN);
    size_t chosen = 0;
    for (size_t d = 0; d < study->space.count; d++) {
        chosen += is_chosen(study, d);
    }
    const size_t variables = MIN(chosen, MOST_SHOWN);
    const Size size = picture_size(parameters + variables);
    figure_open(page);
    for (size_t p = 0; p < parameters; p++) {
        draw_parameter(page, runs, p, size);
    }
    for (size_t d = 0, drawn = 0; drawn < variables; d++) {
        if (is_chosen(study, d)) {
            draw_variable(page, runs, d, next, size);
            drawn++;
        }
    }
    figure_keys(page);
    draw_key(page, KEY_AREA, "inner", "model runs");
    if (runs->failed > 0) {
        draw_key(page, KEY_AREA, "fails", "failed runs");
    }
    draw_key(page, KEY_LINE, "outline", runs->campaign->ensemble->rows ? "posterior" : "prior");
    if (variables > 0) {
        draw_key(page, KEY_STROKE, "next", "next experiment");
    }
    figure_caption(page);
    markup(page, "Where the runs went. The first are spread evenly, and the rest go where an error "
                 "could change the answer. Runs beyond an axis are counted at its end.");
    if (parameters + variables < study->prior.count + chosen) {
        markup(page, " These are %zu of %zu inputs.", parameters + variables,
               study->prior.count + chosen);
    }
    figure_close(page);
}

static void write_emulation(GString *page, const Campaign *campaign, const double *next) {
    const EmulatorRuns runs = emulator_runs(campaign);
    markup(page, "<table>\n<tr><th>Settled</th><td>%s</td></tr>\n",
           runs.standing.settled ? "Yes: its error is too small to change the answer"
                                 : "No: the answer may be wrong. See the warnings above.");
    if (!isnan(runs.standing.error)) {
        markup(page,
               "<tr><th>Tested&nbsp;error</th><td>%.2g times the sd of a measurement's noise, "
               "where it matters</td></tr>\n",
               runs.standing.error);
    }
    markup(page, "<tr><th>Model&nbsp;runs</th><td>%s", count_text(runs.count).text);
    if (runs.failed > 0) {
        markup(page, ", of which %s failed", count_text(runs.failed).text);
    }
    markup(page, "</td></tr>\n</table>\n");
    write_places(page, &runs, next);
}

bool is_emulated(const Overview *overview, const Context *context) {
    const Comparison *comparison = context->comparison;
    bool any = !comparison && overview->campaign->emulation;
    for (size_t m = 0; comparison && m < comparison->count; m++) {
        any |= comparison->campaigns[m]->emulation != NULL;
    }
    return any;
}

void write_emulator(GString *page, const Overview *overview, const Context *context) {
    const Comparison *comparison = context->comparison;
    const double *next = g_array_index(overview->batch, Score, 0).design;
    markup(page, "<h2>The emulator</h2>\n<p>An emulator has learnt from runs of the model, and "
                 "predicts in its place. It is tested where the posterior and the next experiment "
                 "depend on it; elsewhere the figures may be rougher.</p>\n");
    if (!comparison) {
        write_emulation(page, overview->campaign, next);
    }
    for (size_t m = 0; comparison && m < comparison->count; m++) {
        if (comparison->campaigns[m]->emulation) {
            markup(page, "<p>For %s:</p>\n", comparison_name(comparison, m));
            write_emulation(page, comparison->campaigns[m], next);
        }
    }
}
