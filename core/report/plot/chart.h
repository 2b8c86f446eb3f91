/* A pair of axes in an SVG picture. */
#pragma once

#include "report/plot/axis.h"

/* In pixels. The margins leave room for labels. */
enum { PAGE_WIDTH = 760, TOP_MARGIN = 10, RIGHT_MARGIN = 18, BOTTOM_MARGIN = 42, NOTE_ROOM = 14 };

typedef struct {
    double width, height;
} Size;

typedef struct {
    GString *page;
    Axis x, y;
    double left, top, width, height; /* Of the frame. */
} Chart;

/* `description` is for those who cannot see it. */
void picture_open(GString *page, Size size, const char *description);
void picture_close(GString *page);
/* The size of each of `count` pictures that share the page's width, in rows if they are many. */
Size picture_size(size_t count);

/* The room that an upright axis needs for its labels and name. */
double chart_margin(const Axis *y, double height);

/* With LABEL_WITHIN, labels that would reach a neighbouring chart are left out, and what follows an
 * axis's name goes on a second line, which needs NOTE_ROOM more. */
typedef enum { LABEL_X = 1, LABEL_Y = 2, LABEL_BOTH = 3, LABEL_WITHIN = 4 } Labelled;

/* Draws the axes. What is drawn until chart_end belongs to this chart. */
void chart_begin(const Chart *self, const char *name, Labelled labelled);
void chart_end(const Chart *self);

/* A picture that holds one chart, and the end of both. */
Chart chart_open(GString *page, const char *name, Size size, Axis x, Axis y);
void chart_close(const Chart *self);

/* From a position, 0 to 1, to pixels. What lies outside the frame is put on its edge. */
double chart_across(const Chart *self, double position);
double chart_up(const Chart *self, double position);
/* The same from a value. */
double chart_x(const Chart *self, double value);
double chart_y(const Chart *self, double value);
