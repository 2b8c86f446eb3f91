/* What is drawn in a chart. A `style` is a class of the page's style sheet. */
#pragma once

#include "report/plot/chart.h"

/* A value with an interval. Whatever is NaN is left out, and breaks a line or a band. */
typedef struct {
    double x, y, low, high;
} Mark;

/* An empty array of Mark. */
GArray *marks_new(void);
void marks_add(GArray *marks, double x, double y, double low, double high);
void marks_add_point(GArray *marks, double x, double y);
void marks_add_break(GArray *marks);
/* Has the axis cover their values and intervals. */
void marks_cover(const GArray *marks, Axis *y);

/* In these two, a mark with no neighbour is drawn a few pixels wide. */
void draw_line(const Chart *chart, const char *style, const GArray *marks);
void draw_band(const Chart *chart, const char *style, const GArray *marks);
/* An upright stroke for each interval. */
void draw_bars(const Chart *chart, const char *style, const GArray *marks);
void draw_dots(const Chart *chart, const char *style, const GArray *marks);
/* The same, with equal marks set side by side. */
void draw_dots_abreast(const Chart *chart, const char *style, const GArray *marks);
/* They point up if `direction` is 1, and down if it is -1. */
void draw_triangles(const Chart *chart, const char *style, const GArray *marks, int direction);
/* A dot with a white rim, which shows on any ground. */
void draw_spot(const Chart *chart, const char *style, double x, double y, double radius);
/* A line right across the chart, at a value of one axis. */
void draw_upright(const Chart *chart, const char *style, double x);
void draw_level(const Chart *chart, const char *style, double y);
/* Between positions, 0 to 1. */
void draw_box(const Chart *chart, const char *style, double left, double right, double bottom,
              double top);

typedef enum { KEY_LINE, KEY_AREA, KEY_DOT, KEY_STROKE, KEY_TRIANGLE } KeyShape;
/* One entry of a legend, outside any picture. */
void draw_key(GString *page, KeyShape shape, const char *style, const char *meaning);
