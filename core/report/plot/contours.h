/* A heat map: heights known at scattered sites, drawn as coloured steps. */
#pragma once

#include "report/plot/chart.h"

/* Its place is a position on each axis, 0 to 1. A height of NaN makes a hole around it. */
typedef struct {
    double x, y, height;
} Site;

/* A colour for each of `count` equal steps along an axis. */
typedef struct {
    Axis axis;
    size_t count;
} Palette;

/* One that covers the heights in `sites`, an array of Site, in round steps. If most would then
 * share the lowest colour, its scale is logarithmic. */
Palette palette_new(const char *name, const GArray *sites);
/* The key to the colours, upright in the PALETTE_ROOM to the right of a chart. */
enum { PALETTE_ROOM = 110 };
void palette_draw(const Palette *self, const Chart *beside);

/* Fills the chart. `columns` and `rows` are the numbers of levels along each axis, or 0 where it is
 * continuous. Holes get the style "fails". */
void contours_draw(const Chart *chart, const Palette *palette, const GArray *sites, size_t columns,
                   size_t rows);
/* Colours only the sites themselves. */
void contours_draw_sites(const Chart *chart, const Palette *palette, const GArray *sites);
/* Divides the chart into equal cells, and covers those that are `chosen`: row by row, upwards. */
void contours_draw_cells(const Chart *chart, const char *style, const bool *chosen, size_t columns,
                         size_t rows);
