#include "report/plot/contours.h"

#include "report/plot/markup.h"
#include "report/plot/ticks.h"

#include <math.h>

enum { RESOLUTION = 72, MOST_STEPS = 16, KEY_WIDTH = 14 };

Palette palette_new(const char *name, const GArray *sites) {
    Axis axis = axis_new(name, false);
    for (size_t i = 0; i < sites->len; i++) {
        axis_cover(&axis, g_array_index(sites, Site, i).height);
    }
    axis_pad(&axis, 0);
    size_t lowly = 0;
    for (size_t i = 0; i < sites->len; i++) {
        lowly += g_array_index(sites, Site, i).height < axis.high / MOST_STEPS;
    }
    if (3 * lowly > 2 * (size_t)sites->len && axis.high > 0) {
        return (Palette){
            {.name = name, .low = axis.high * 1e-4, .high = axis.high, .logarithmic = true},
            MOST_STEPS};
    }
    const double step = round_step((axis.high - axis.low) / MOST_STEPS);
    axis.low = floor(axis.low / step) * step;
    axis.high = ceil(axis.high / step) * step;
    return (Palette){axis, (size_t)round((axis.high - axis.low) / step)};
}

/* Viridis, whose order survives colour blindness and printing in grey. */
static unsigned colour_of(const Palette *self, size_t step) {
    static const unsigned STOPS[] = {0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c,
                                     0x28ae80, 0x5ec962, 0xaddc30, 0xfde725};
    const double place = ((double)step + 0.5) / (double)self->count * (G_N_ELEMENTS(STOPS) - 1);
    const unsigned *pair = STOPS + (size_t)place;
    const double share = place - floor(place);
    unsigned colour = 0;
    for (unsigned shift = 0; shift < 24; shift += 8) {
        const double mixed =
            (1 - share) * (pair[0] >> shift & 255) + share * (pair[1] >> shift & 255);
        colour |= (unsigned)round(mixed) << shift;
    }
    return colour;
}

/* A height in steps from the palette's foot. */
static double steps_of(const Palette *self, double height) {
    return axis_position(&self->axis, fmax(height, self->axis.low)) * (double)self->count;
}

void palette_draw(const Palette *self, const Chart *beside) {
    const double left = beside->left + beside->width + PALETTE_ROOM - KEY_WIDTH - 2;
    const Chart chart = {beside->page, {.bare = true}, self->axis,    left,
                         beside->top,  KEY_WIDTH,      beside->height};
    chart_begin(&chart, "colours", LABEL_Y);
    for (size_t i = 0; i < self->count; i++) {
        markup(chart.page, "<path class=\"step\" fill=\"#%06x\" d=\"M%.1f %.1fh%dV%.1fH%.1fz\"/>\n",
               colour_of(self, i), left, chart_up(&chart, (double)i / (double)self->count),
               KEY_WIDTH, chart.top, left);
    }
    chart_end(&chart);
}

/* Heights, in steps, at the middles of equal cells. */
typedef struct {
    size_t columns, rows;
    double *heights;
    bool *holes;
} Raster;

static double middle_of(size_t cell, size_t cells) {
    return ((double)cell + 0.5) / (double)cells;
}

static double distance_to(const Raster *self, size_t cell, double x, double y) {
    const double across = middle_of(cell % self->columns, self->columns) - x;
    const double up = middle_of(cell / self->columns, self->rows) - y;
    return sqrt(across * across + up * up);
}

/* Lends a cell's nearest height to all the cells within the distance to its site. */
static void lend(Raster *self, size_t cell, double height, double reach, double *lenders) {
    const double x = middle_of(cell % self->columns, self->columns);
    const double y = middle_of(cell / self->columns, self->rows);
    const size_t first = (size_t)(fmax(y - reach, 0) * (double)self->rows);
    const size_t end = MIN((size_t)((y + reach) * (double)self->rows) + 1, self->rows);
    for (size_t other = first * self->columns; other < end * self->columns; other++) {
        if (other == cell || distance_to(self, other, x, y) < reach) {
            self->heights[other] += height;
            lenders[other]++;
        }
    }
}

/* Natural-neighbour interpolation in its discrete form, which never leaves the sites' range. */
static void interpolate(Raster *self, const Palette *palette, const GArray *sites) {
    const size_t cells = self->columns * self->rows;
    g_autofree double *lenders = g_new0(double, cells);
    for (size_t cell = 0; cell < cells; cell++) {
        double reach = INFINITY;
        double to_hole = INFINITY;
        double height = 0;
        for (size_t i = 0; i < sites->len; i++) {
            const Site *site = &g_array_index(sites, Site, i);
            const double distance = distance_to(self, cell, site->x, site->y);
            if (isnan(site->height)) {
                to_hole = fmin(to_hole, distance);
            } else if (distance < reach) {
                reach = distance;
                height = steps_of(palette, site->height);
            }
        }
        self->holes[cell] = to_hole < reach;
        lend(self, cell, height, self->holes[cell] ? 0 : reach, lenders);
    }
    for (size_t cell = 0; cell < cells; cell++) {
        self->heights[cell] /= lenders[cell];
    }
}

/* Takes the cells' own steps out of the contours, along rows (stride 1) or columns. */
static void soften(Raster *self, size_t stride) {
    const size_t cells = (size_t)RESOLUTION * RESOLUTION;
    g_autofree double *before = g_memdup2(self->heights, cells * sizeof(double));
    for (size_t cell = 0; cell < cells; cell++) {
        const size_t place = cell / stride % RESOLUTION;
        if (place > 0 && place + 1 < RESOLUTION) {
            self->heights[cell] =
                (before[cell - stride] + before[cell] + before[cell + stride]) / 3;
        }
    }
}

static void trace_point(const Chart *chart, bool first, double x, double y) {
    g_string_append_printf(chart->page, "%c%.1f %.1f", first ? 'M' : 'L', chart_across(chart, x),
                           chart_up(chart, y));
}

static void trace_box(const Chart *chart, double left, double right, double bottom, double top) {
    trace_point(chart, true, left, bottom);
    g_string_append_printf(chart->page, "H%.1fV%.1fH%.1fz", chart_across(chart, right),
                           chart_up(chart, top), chart_across(chart, left));
}

/* Traces the cells that are `chosen`, joining neighbours in a row. */
static void trace_cells(const Chart *chart, const bool *chosen, size_t columns, size_t rows) {
    for (size_t row = 0; row < rows; row++, chosen += columns) {
        for (size_t first = 0, end = 0; first < columns; first = ++end) {
            while (end < columns && chosen[end]) {
                end++;
            }
            if (end > first) {
                trace_box(chart, (double)first / (double)columns, (double)end / (double)columns,
                          (double)row / (double)rows, (double)(row + 1) / (double)rows);
            }
        }
    }
}

/* Traces the part of a square that is above `level`, unless that is all of it: then returns true.
 * Its corners are the middles of four cells, spread by half a cell so as to reach the frame. */
static bool trace_square(const Chart *chart, const Raster *raster, size_t column, size_t row,
                         double level) {
    Site corners[4];
    size_t above = 0;
    for (size_t i = 0; i < 4; i++) {
        const size_t x = column + (i == 1 || i == 2);
        const size_t y = row + (i >= 2);
        corners[i] = (Site){(double)x / (RESOLUTION - 1), (double)y / (RESOLUTION - 1),
                            raster->heights[y * RESOLUTION + x] - level};
        above += corners[i].height >= 0;
    }
    for (size_t i = 0, traced = 0; above < 4 && i < 4; i++) {
        const Site from = corners[i];
        const Site to = corners[(i + 1) % 4];
        if (from.height >= 0) {
            trace_point(chart, traced++ == 0, from.x, from.y);
        }
        if ((from.height >= 0) != (to.height >= 0)) {
            const double share = from.height / (from.height - to.height);
            trace_point(chart, traced++ == 0, from.x + share * (to.x - from.x),
                        from.y + share * (to.y - from.y));
        }
    }
    return above == 4;
}

static void trace_above(const Chart *chart, const Raster *raster, bool smooth, double level) {
    const size_t columns = raster->columns - smooth;
    const size_t rows = raster->rows - smooth;
    g_autofree bool *whole = g_new0(bool, columns *rows);
    for (size_t i = 0; i < columns * rows; i++) {
        whole[i] = smooth ? trace_square(chart, raster, i % columns, i / columns, level)
                          : raster->heights[i] >= level;
    }
    trace_cells(chart, whole, columns, rows);
}

static size_t cells_along(size_t levels) {
    return levels == 0 || levels > RESOLUTION ? RESOLUTION : levels;
}

/* Each step is painted over all the lower ones, so no gap can open between two. */
void contours_draw(const Chart *chart, const Palette *palette, const GArray *sites, size_t columns,
                   size_t rows) {
    const size_t cells = cells_along(columns) * cells_along(rows);
    g_autofree double *heights = g_new0(double, cells);
    g_autofree bool *holes = g_new0(bool, cells);
    Raster raster = {cells_along(columns), cells_along(rows), heights, holes};
    const bool smooth = cells == RESOLUTION * RESOLUTION;
    interpolate(&raster, palette, sites);
    if (smooth) {
        soften(&raster, 1);
        soften(&raster, RESOLUTION);
    }
    for (size_t step = 0; step < palette->count; step++) {
        markup(chart->page, "<path class=\"step\" fill=\"#%06x\" d=\"", colour_of(palette, step));
        trace_above(chart, &raster, smooth, step ? (double)step : -INFINITY);
        markup(chart->page, "\"/>\n");
    }
    contours_draw_cells(chart, "fails", holes, raster.columns, raster.rows);
}

void contours_draw_cells(const Chart *chart, const char *style, const bool *chosen, size_t columns,
                         size_t rows) {
    markup(chart->page, "<path class=\"%s\" d=\"", style);
    trace_cells(chart, chosen, columns, rows);
    markup(chart->page, "\"/>\n");
}

void contours_draw_sites(const Chart *chart, const Palette *palette, const GArray *sites) {
    for (size_t i = 0; i < sites->len; i++) {
        const Site *site = &g_array_index(sites, Site, i);
        markup(chart->page, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"7\" ",
               chart_across(chart, site->x), chart_up(chart, site->y));
        if (isnan(site->height)) {
            markup(chart->page, "class=\"fails\"/>\n");
        } else {
            const size_t step = (size_t)steps_of(palette, site->height);
            markup(chart->page, "fill=\"#%06x\"/>\n",
                   colour_of(palette, MIN(step, palette->count - 1)));
        }
    }
}
