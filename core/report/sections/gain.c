#include "report/sections/sections.h"

#include "loop/search/equalities.h"
#include "report/plot/contours.h"
#include "report/rounding.h"

#include <math.h>

enum { MAP_WIDTH = 470, MAP_HEIGHT = 400, MASK_CELLS = 200, MANY_ROWS = 150 };

static const double RUG_HEIGHT = 0.035;

/* What was drawn that needs a key. */
typedef struct {
    bool forbidden, fails;
} Gaps;

static const char *gain_name(const Study *study) {
    return study->space.cost ? "gain per cost (nats)" : "expected gain (nats)";
}

static const Score *next_experiment(const Overview *overview, size_t member) {
    return &g_array_index(overview->batch, Score, member);
}

/* The measured designs that lie within the axes: with one variable, as short strokes. */
static GArray *measured_marks(const Chart *chart, const Dataset *data, const size_t *variables,
                              bool in_plane) {
    GArray *marks = marks_new();
    for (size_t i = 0; i < data->rows->len; i++) {
        const double *design = dataset_row(data, i)->design;
        const double x = design[variables[0]];
        if (!axis_holds(&chart->x, x)) {
            continue;
        }
        if (!in_plane) {
            marks_add(marks, x, NAN, chart->y.low, axis_value(&chart->y, RUG_HEIGHT));
        } else if (axis_holds(&chart->y, design[variables[1]])) {
            marks_add_point(marks, x, design[variables[1]]);
        }
    }
    return marks;
}

static double value_at(const Variable *variable, const Axis *axis, double position) {
    const double value = CLAMP(axis_value(axis, position), variable->low, variable->high);
    return variable_value(variable, axis->levels ? position : variable_coordinate(variable, value));
}

/* Shades where the constraint fails as `count` of the variables leave the best design. */
static bool draw_forbidden(const Chart *chart, const GainMap *gain_map, const size_t *variables,
                           size_t count) {
    Space *space = &gain_map->campaign->study->space;
    const size_t cells[] = {MASK_CELLS, count == 2 ? MASK_CELLS : 1};
    g_autofree double *design = g_memdup2(gain_map->best, space->count * sizeof(double));
    g_autofree bool *forbidden = g_new(bool, cells[0] * cells[1]);
    bool any = false;
    for (size_t cell = 0; cell < cells[0] * cells[1]; cell++) {
        const size_t place[] = {cell % cells[0], cell / cells[0]};
        for (size_t i = 0; i < count; i++) {
            design[variables[i]] =
                value_at(&space->variables[variables[i]], i ? &chart->y : &chart->x,
                         ((double)place[i] + 0.5) / MASK_CELLS);
        }
        forbidden[cell] = count == 1 ? !gain_map_slice_design(gain_map, variables[0],
                                                              design[variables[0]], design)
                                     : !space_allows(space, design);
        any |= forbidden[cell];
    }
    contours_draw_cells(chart, "forbidden", forbidden, cells[0], cells[1]);
    return any;
}

static GArray *gain_marks(const GainMap *gain_map, size_t variable, size_t first, size_t end) {
    GArray *marks = marks_new();
    for (size_t i = first; i < end; i++) {
        const Score *score = gain_map_score(gain_map, i);
        const double lower = score->lower - 2 * fmax(score->lower_se, 0);
        const double upper = score->upper + 2 * fmax(score->upper_se, 0);
        marks_add(marks, score->design[variable], per_cost(score, score->eig),
                  per_cost(score, lower < 0 ? 0 : lower), per_cost(score, upper));
    }
    return marks;
}

/* A bound is drawn as a line too, for where the other is missing. */
static void draw_gains(const Chart *chart, const GArray *marks, bool joined) {
    if (!joined) {
        draw_bars(chart, "bar", marks);
        draw_dots(chart, "point", marks);
        return;
    }
    draw_band(chart, "band", marks);
    for (int upper = 0; upper < 2; upper++) {
        g_autoptr(GArray) bound = marks_new();
        for (size_t i = 0; i < marks->len; i++) {
            const Mark *mark = &g_array_index(marks, Mark, i);
            marks_add_point(bound, mark->x, upper ? mark->high : mark->low);
        }
        draw_line(chart, "bound", bound);
    }
    draw_line(chart, "line", marks);
}

static bool is_joined(const GainMap *gain_map, size_t variable) {
    const Study *study = gain_map->campaign->study;
    return !stands_apart(&study->space.variables[variable]) && study->candidate_count == 0 &&
           (gain_map->kind == GAIN_MAP_SLICES || gain_map->varying == 1);
}

/* Each candidate may have its own value of a fixed condition. */
static Axis design_axis(const GainMap *gain_map, size_t variable) {
    const Space *space = &gain_map->campaign->study->space;
    Axis axis = axis_of_variable(space, variable);
    for (size_t i = 0; i < gain_map->scores->len; i++) {
        axis_cover(&axis, gain_map_score(gain_map, i)->design[variable]);
    }
    return axis;
}

static void draw_curves(GString *page, const Overview *overview, Gaps *gaps) {
    const GainMap *gain_map = overview->gain_map;
    const Study *study = overview->campaign->study;
    const size_t count = MIN(gain_map->varying, MOST_SLICES);
    const bool sliced = gain_map->kind == GAIN_MAP_SLICES;
    g_autoptr(GArray) all = gain_marks(gain_map, 0, 0, gain_map->scores->len);
    Axis y = axis_new(gain_name(study), false);
    marks_cover(all, &y);
    axis_pad_from_zero(&y, 0.06);
    for (size_t slice = 0; slice < count; slice++) {
        const size_t v = gain_map->variables[slice];
        g_autoptr(GArray) marks =
            gain_marks(gain_map, v, sliced && slice > 0 ? gain_map->slice_ends[slice - 1] : 0,
                       sliced ? gain_map->slice_ends[slice] : all->len);
        Axis x = design_axis(gain_map, v);
        axis_pad(&x, 0.015);
        const Chart chart = chart_open(page, "gain", picture_size(count), x, y);
        gaps->forbidden |= (sliced || count == 1) && draw_forbidden(&chart, gain_map, &v, 1);
        draw_gains(&chart, marks, is_joined(gain_map, v));
        for (size_t i = 0; i < overview->batch->len; i++) {
            draw_upright(&chart, "next", next_experiment(overview, i)->design[v]);
        }
        g_autoptr(GArray) rug = measured_marks(&chart, overview->campaign->data, &v, false);
        draw_bars(&chart, "rug", rug);
        chart_close(&chart);
    }
}

static GArray *gain_sites(const GainMap *gain_map, const Axis *x, const Axis *y, Gaps *gaps) {
    GArray *sites = g_array_new(FALSE, FALSE, sizeof(Site));
    for (size_t i = 0; i < gain_map->scores->len; i++) {
        const Score *score = gain_map_score(gain_map, i);
        const Site site = {axis_position(x, score->design[gain_map->variables[0]]),
                           axis_position(y, score->design[gain_map->variables[1]]),
                           score->eig < 0 ? 0 : per_cost(score, score->eig)};
        if (score->particles > 0) {
            g_array_append_val(sites, site);
            gaps->fails |= isnan(site.height) != 0;
        }
    }
    return sites;
}

static void draw_map(GString *page, const Overview *overview, Gaps *gaps) {
    const Study *study = overview->campaign->study;
    const bool filled = overview->gain_map->kind == GAIN_MAP_PLANE;
    const size_t *pair = overview->gain_map->variables;
    Axis axes[] = {design_axis(overview->gain_map, pair[0]),
                   design_axis(overview->gain_map, pair[1])};
    for (size_t i = 0; !filled && i < 2; i++) {
        axis_pad(&axes[i], 0.03);
    }
    g_autoptr(GArray) sites = gain_sites(overview->gain_map, &axes[0], &axes[1], gaps);
    const Palette palette = palette_new(gain_name(study), sites);
    const double left = chart_margin(&axes[1], MAP_HEIGHT);
    const Chart chart = {page, axes[0], axes[1], left, TOP_MARGIN, MAP_WIDTH, MAP_HEIGHT};
    picture_open(page,
                 (Size){left + MAP_WIDTH + PALETTE_ROOM, TOP_MARGIN + MAP_HEIGHT + BOTTOM_MARGIN},
                 "A map of the expected gain");
    chart_begin(&chart, "gain", LABEL_BOTH);
    if (filled) {
        contours_draw(&chart, &palette, sites, study->space.variables[pair[0]].levels,
                      study->space.variables[pair[1]].levels);
        gaps->forbidden = draw_forbidden(&chart, overview->gain_map, pair, 2);
    } else {
        contours_draw_sites(&chart, &palette, sites);
    }
    g_autoptr(GArray) measured = measured_marks(&chart, overview->campaign->data, pair, true);
    if (measured->len <= MANY_ROWS) {
        draw_dots(&chart, "rim", measured);
    }
    draw_dots(&chart, measured->len <= MANY_ROWS ? "dot" : "crowd", measured);
    for (size_t i = 0; i < overview->batch->len; i++) {
        const double *design = next_experiment(overview, i)->design;
        draw_spot(&chart, "spot", design[pair[0]], design[pair[1]], 5.5);
    }
    chart_end(&chart);
    palette_draw(&palette, &chart);
    picture_close(page);
}

static void write_keys(GString *page, const Overview *overview, Gaps gaps) {
    const bool mapped = overview->gain_map->is_planar;
    const bool joined = is_joined(overview->gain_map, overview->gain_map->variables[0]);
    if (!mapped) {
        draw_key(page, joined ? KEY_LINE : KEY_DOT, joined ? "line" : "point", "estimate");
        draw_key(page, joined ? KEY_AREA : KEY_STROKE, joined ? "band" : "bar",
                 "bounds, widened by two standard errors");
    }
    draw_key(page, mapped ? KEY_DOT : KEY_LINE, mapped ? "choice" : "next", "next experiment");
    if (overview->campaign->data->rows->len > 0) {
        draw_key(page, mapped ? KEY_DOT : KEY_STROKE, mapped ? "dot" : "rug", "measured");
    }
    if (gaps.forbidden) {
        draw_key(page, KEY_AREA, "forbidden", "not allowed");
    }
    if (gaps.fails) {
        draw_key(page, KEY_AREA, "fails", "the model mostly fails");
    }
}

static void write_caption(GString *page, const GainMap *gain_map) {
    const Study *study = gain_map->campaign->study;
    const size_t variables = gain_map->varying;
    g_autofree char *about = about_targets(study);
    size_t scored = 0;
    size_t failing = 0;
    for (size_t i = 0; i < gain_map->scores->len; i++) {
        const Score *score = gain_map_score(gain_map, i);
        scored += score->particles > 0;
        failing += score->particles > 0 && isnan(score->eig);
    }
    markup(page,
           "What one more experiment should teach%s, from %s design%s on %s particles each%s.",
           about, count_text(scored).text, plural(scored), count_text(gain_map->particles).text,
           gain_map->particles < study->particles ? ", so rougher than the gain given above" : "");
    if (gain_map->kind == GAIN_MAP_SEARCHED) {
        markup(page, " To keep within the budget, these are designs that the search had tried.");
    } else if (gain_map->kind == GAIN_MAP_CANDIDATES) {
        markup(page, " The study allows only its %s candidates.",
               count_text(study->candidate_count).text);
    }
    if (gain_map->kind == GAIN_MAP_SLICES && space_requires_equality(&study->space)) {
        markup(page, " In each panel the other variables start from the next experiment, and "
                     "move to meet the constraint.");
    } else if (variables > 1 && !gain_map->is_planar) {
        markup(page, " In each panel the other variables %s.",
               gain_map->kind == GAIN_MAP_SLICES ? "are those of the next experiment" : "vary too");
    }
    if (variables > MOST_SLICES) {
        markup(page, " The first %d of %zu variables are shown.", MOST_SLICES, variables);
    }
    if (failing > 0) {
        markup(page, " The model mostly fails at %zu of the designs.", failing);
    }
}

void write_gain(GString *page, const Overview *overview, const Context *context G_GNUC_UNUSED) {
    Gaps gaps = {0};
    markup(page, "<h2>Gain over the design space</h2>\n");
    if (overview->gain_map->varying == 0) {
        markup(page, "<p>The study allows only one design.</p>\n");
        return;
    }
    figure_open(page);
    if (overview->gain_map->is_planar) {
        draw_map(page, overview, &gaps);
    } else {
        draw_curves(page, overview, &gaps);
    }
    figure_keys(page);
    write_keys(page, overview, gaps);
    figure_caption(page);
    write_caption(page, overview->gain_map);
    figure_close(page);
}
