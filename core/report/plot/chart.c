#include "report/plot/chart.h"

#include "report/plot/markup.h"
#include "report/plot/ticks.h"

#include <math.h>

enum { TICK_LENGTH = 4, LABEL_OFFSET = 7, NAME_ROOM = 22, USUAL_LABEL_WIDTH = 26 };
/* A label on an upright axis needs this much of it above and below, besides the gap to the next
 * chart. */
enum { OVERHANG = 3 };

void picture_open(GString *page, Size size, const char *description) {
    markup(page,
           "<svg width=\"%.0f\" height=\"%.0f\" viewBox=\"0 0 %.0f %.0f\" role=\"img\" "
           "aria-label=\"%s\">\n",
           size.width, size.height, size.width, size.height, description);
}

void picture_close(GString *page) {
    markup(page, "</svg>\n");
}

Size picture_size(size_t count) {
    static const double HEIGHTS[] = {270, 220, 180, 150};
    const size_t columns = count > 9 ? 4 : count == 4 ? 2 : CLAMP(count, 1, 3);
    return (Size){floor(PAGE_WIDTH / (double)columns), HEIGHTS[columns - 1]};
}

double chart_margin(const Axis *y, double height) {
    if (y->bare) {
        return NAME_ROOM;
    }
    const Ticks ticks = ticks_choose(y, height, true);
    double widest = USUAL_LABEL_WIDTH;
    for (size_t i = 0; i < ticks.count; i++) {
        widest = fmax(widest, label_width(ticks.each[i].label));
    }
    return ceil(NAME_ROOM + widest + LABEL_OFFSET);
}

double chart_across(const Chart *self, double position) {
    return self->left + self->width * fmin(fmax(position, 0), 1);
}

double chart_up(const Chart *self, double position) {
    return self->top + self->height * (1 - fmin(fmax(position, 0), 1));
}

double chart_x(const Chart *self, double value) {
    return chart_across(self, axis_position(&self->x, value));
}

double chart_y(const Chart *self, double value) {
    return chart_up(self, axis_position(&self->y, value));
}

/* A long name is shortened; if the whole is still too long for `room`, it is squeezed. */
static void draw_name(GString *page, const char *name, const char *note, double room, double x,
                      double y, int angle) {
    g_autofree char *shortened = label_shorten(name, room - label_width(note));
    g_autofree char *text = g_strconcat(shortened, note, NULL);
    markup(page, "<text class=\"name\" transform=\"translate(%.1f %.1f) rotate(%d)\"", x, y, angle);
    if (label_width(text) > room) {
        markup(page, " textLength=\"%.0f\" lengthAdjust=\"spacingAndGlyphs\"", room);
    }
    markup(page, ">%s</text>\n", text);
}

/* The name, and below it the note. */
static void draw_two_lines(GString *page, const char *name, const char *note, double room, double x,
                           double y, int angle) {
    draw_name(page, name, "", room, x, y, angle);
    if (*note) {
        draw_name(page, "", note + strspn(note, ", "), room, angle ? x + NOTE_ROOM : x,
                  angle ? y : y + NOTE_ROOM, angle);
    }
}

static void draw_x_axis(const Chart *self, bool labelled, bool within) {
    const double overhang = within ? 2 : RIGHT_MARGIN;
    const Ticks ticks = ticks_choose(&self->x, self->width, false);
    const double bottom = self->top + self->height;
    markup(self->page, "<g class=\"x\">\n");
    for (size_t i = 0; i < ticks.count; i++) {
        const Tick *tick = &ticks.each[i];
        const double x = chart_across(self, tick->position);
        markup(self->page, "<path class=\"tick\" d=\"M%.1f %.1fv%d\"/>", x, bottom, TICK_LENGTH);
        const double reach =
            fabs(tick->position - 0.5) * self->width + label_width(tick->label) / 2;
        if (labelled && reach < self->width / 2 + overhang) {
            markup(self->page, "<text x=\"%.1f\" y=\"%.1f\">%s</text>\n", x, bottom + 17,
                   tick->label);
        }
    }
    if (labelled) {
        (within ? draw_two_lines : draw_name)(self->page, self->x.name, ticks.note, self->width,
                                              self->left + self->width / 2, bottom + 34, 0);
    }
    markup(self->page, "</g>\n");
}

/* The names of the leftmost charts line up at the picture's edge. */
static double name_place(const Chart *self) {
    const double margin =
        self->left > PAGE_WIDTH / 4.0 ? chart_margin(&self->y, self->height) : self->left;
    return self->left - margin + 14;
}

static void draw_y_axis(const Chart *self, bool labelled, bool within) {
    const Ticks ticks = ticks_choose(&self->y, self->height, true);
    markup(self->page, "<g class=\"y\">\n");
    for (size_t i = 0; i < ticks.count; i++) {
        const double y = chart_up(self, ticks.each[i].position);
        markup(self->page, "<path class=\"tick\" d=\"M%.1f %.1fh%d\"/>", self->left, y,
               -TICK_LENGTH);
        const double reach = fabs(ticks.each[i].position - 0.5) * self->height + OVERHANG;
        if (labelled && (!within || reach < self->height / 2)) {
            markup(self->page, "<text x=\"%.1f\" y=\"%.1f\" dy=\"4\">%s</text>\n",
                   self->left - LABEL_OFFSET, y, ticks.each[i].label);
        }
    }
    if (labelled) {
        (within ? draw_two_lines : draw_name)(self->page, self->y.name, ticks.note,
                                              self->height + (within ? 0 : TOP_MARGIN),
                                              name_place(self), self->top + self->height / 2, -90);
    }
    markup(self->page, "</g>\n");
}

void chart_begin(const Chart *self, const char *name, Labelled labelled) {
    markup(self->page, "<g class=\"chart\" data-name=\"%s\">\n", name);
    draw_x_axis(self, labelled & LABEL_X, labelled & LABEL_WITHIN);
    draw_y_axis(self, labelled & LABEL_Y, labelled & LABEL_WITHIN);
}

void chart_end(const Chart *self) {
    markup(self->page,
           "<rect class=\"frame\" x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\"/></g>\n",
           self->left, self->top, self->width, self->height);
}

Chart chart_open(GString *page, const char *name, Size size, Axis x, Axis y) {
    const double height = size.height - TOP_MARGIN - BOTTOM_MARGIN;
    const double left = chart_margin(&y, height);
    const Chart chart = {page, x, y, left, TOP_MARGIN, size.width - left - RIGHT_MARGIN, height};
    g_autofree char *description = g_strdup_printf("%s against %s", y.name, x.name);
    picture_open(page, size, description);
    chart_begin(&chart, name, LABEL_BOTH);
    return chart;
}

void chart_close(const Chart *self) {
    chart_end(self);
    picture_close(self->page);
}
