#include "report/plot/marks.h"

#include "report/plot/markup.h"

#include <math.h>

GArray *marks_new(void) {
    return g_array_new(FALSE, FALSE, sizeof(Mark));
}

void marks_add(GArray *marks, double x, double y, double low, double high) {
    const Mark mark = {x, y, low, high};
    g_array_append_val(marks, mark);
}

void marks_add_point(GArray *marks, double x, double y) {
    marks_add(marks, x, y, NAN, NAN);
}

void marks_add_break(GArray *marks) {
    marks_add_point(marks, NAN, NAN);
}

static const Mark *mark_at(const GArray *marks, size_t index) {
    return &g_array_index(marks, Mark, index);
}

void marks_cover(const GArray *marks, Axis *y) {
    for (size_t i = 0; i < marks->len; i++) {
        axis_cover(y, mark_at(marks, i)->y);
        axis_cover(y, mark_at(marks, i)->low);
        axis_cover(y, mark_at(marks, i)->high);
    }
}

static bool has_value(const Mark *mark) {
    return !isnan(mark->x) && !isnan(mark->y);
}

static bool has_interval(const Mark *mark) {
    return !isnan(mark->x) && !isnan(mark->low) && !isnan(mark->high);
}

static void path_open(const Chart *chart, const char *style) {
    markup(chart->page, "<path class=\"%s\" d=\"", style);
}

static void path_close(const Chart *chart) {
    markup(chart->page, "\"/>\n");
}

static void path_to(const Chart *chart, char command, double x, double y) {
    g_string_append_printf(chart->page, "%c%.1f %.1f", command, x, y);
}

/* Draws `count` marks that follow one another with no break. */
typedef void (*Tracer)(const Chart *chart, const Mark *marks, size_t count, double lone_width);

static void draw_stretches(const Chart *chart, const char *style, const GArray *marks,
                           bool (*is_whole)(const Mark *), Tracer trace) {
    const double lone_width = CLAMP(chart->width / (marks->len + 1), 2, 18);
    path_open(chart, style);
    for (size_t first = 0, end = 0; first < marks->len; first = ++end) {
        while (end < marks->len && is_whole(mark_at(marks, end))) {
            end++;
        }
        if (end > first) {
            trace(chart, mark_at(marks, first), end - first, lone_width);
        }
    }
    path_close(chart);
}

static void trace_lone(const Chart *chart, char command, double x, double y, double width) {
    const double middle = axis_position(&chart->x, x);
    const double half = width / chart->width / 2;
    path_to(chart, command, chart_across(chart, middle - half), chart_y(chart, y));
    path_to(chart, 'L', chart_across(chart, middle + half), chart_y(chart, y));
}

static void trace_line(const Chart *chart, const Mark *marks, size_t count, double lone_width) {
    if (count == 1) {
        trace_lone(chart, 'M', marks->x, marks->y, lone_width);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        path_to(chart, i ? 'L' : 'M', chart_x(chart, marks[i].x), chart_y(chart, marks[i].y));
    }
}

static void trace_band(const Chart *chart, const Mark *marks, size_t count, double lone_width) {
    if (count == 1) {
        trace_lone(chart, 'M', marks->x, marks->low, lone_width);
        trace_lone(chart, 'L', marks->x, marks->high, -lone_width);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        path_to(chart, i ? 'L' : 'M', chart_x(chart, marks[i].x), chart_y(chart, marks[i].low));
    }
    for (size_t i = count; i-- > 0;) {
        path_to(chart, 'L', chart_x(chart, marks[i].x), chart_y(chart, marks[i].high));
    }
}

void draw_line(const Chart *chart, const char *style, const GArray *marks) {
    draw_stretches(chart, style, marks, has_value, trace_line);
}

void draw_band(const Chart *chart, const char *style, const GArray *marks) {
    draw_stretches(chart, style, marks, has_interval, trace_band);
}

void draw_bars(const Chart *chart, const char *style, const GArray *marks) {
    path_open(chart, style);
    for (size_t i = 0; i < marks->len; i++) {
        const Mark *mark = mark_at(marks, i);
        if (has_interval(mark)) {
            path_to(chart, 'M', chart_x(chart, mark->x), chart_y(chart, mark->low));
            path_to(chart, 'L', chart_x(chart, mark->x), chart_y(chart, mark->high));
        }
    }
    path_close(chart);
}

/* A stroke of no length with round ends is the shortest way to write a dot. */
static void trace_dot(const Chart *chart, double across, double up) {
    path_to(chart, 'M', across, up);
    g_string_append(chart->page, "h.01");
}

void draw_dots(const Chart *chart, const char *style, const GArray *marks) {
    path_open(chart, style);
    for (size_t i = 0; i < marks->len; i++) {
        if (has_value(mark_at(marks, i))) {
            trace_dot(chart, chart_x(chart, mark_at(marks, i)->x),
                      chart_y(chart, mark_at(marks, i)->y));
        }
    }
    path_close(chart);
}

void draw_dots_abreast(const Chart *chart, const char *style, const GArray *marks) {
    static const double PITCH = 5.5, WIDEST = 40;
    path_open(chart, style);
    for (size_t i = 0; i < marks->len; i++) {
        const Mark *mark = mark_at(marks, i);
        double before = 0;
        double equals = 0;
        for (size_t j = 0; j < marks->len; j++) {
            const bool equal = mark_at(marks, j)->x == mark->x && mark_at(marks, j)->y == mark->y;
            before += equal && j < i;
            equals += equal;
        }
        if (has_value(mark)) {
            const double shift = (before - (equals - 1) / 2) * fmin(PITCH, WIDEST / equals);
            trace_dot(chart, chart_x(chart, mark->x) + shift, chart_y(chart, mark->y));
        }
    }
    path_close(chart);
}

void draw_triangles(const Chart *chart, const char *style, const GArray *marks, int direction) {
    if (marks->len == 0) {
        return;
    }
    path_open(chart, style);
    for (size_t i = 0; i < marks->len; i++) {
        const Mark *mark = mark_at(marks, i);
        if (has_value(mark)) {
            path_to(chart, 'M', chart_x(chart, mark->x) - 4, chart_y(chart, mark->y));
            g_string_append_printf(chart->page, "h8l-4 %dz", -7 * direction);
        }
    }
    path_close(chart);
}

void draw_spot(const Chart *chart, const char *style, double x, double y, double radius) {
    markup(chart->page, "<circle class=\"%s\" cx=\"%.1f\" cy=\"%.1f\" r=\"%.1f\"/>\n", style,
           chart_x(chart, x), chart_y(chart, y), radius);
}

void draw_upright(const Chart *chart, const char *style, double x) {
    path_open(chart, style);
    path_to(chart, 'M', chart_x(chart, x), chart_up(chart, 0));
    path_to(chart, 'L', chart_x(chart, x), chart_up(chart, 1));
    path_close(chart);
}

void draw_level(const Chart *chart, const char *style, double y) {
    path_open(chart, style);
    path_to(chart, 'M', chart_across(chart, 0), chart_y(chart, y));
    path_to(chart, 'L', chart_across(chart, 1), chart_y(chart, y));
    path_close(chart);
}

void draw_box(const Chart *chart, const char *style, double left, double right, double bottom,
              double top) {
    markup(chart->page, "<path class=\"%s\" d=\"M%.1f %.1fH%.1fV%.1fH%.1fz\"/>\n", style,
           chart_across(chart, left), chart_up(chart, bottom), chart_across(chart, right),
           chart_up(chart, top), chart_across(chart, left));
}

void draw_key(GString *page, KeyShape shape, const char *style, const char *meaning) {
    static const char *const PATHS[] = {"M1 6H21", "M1 1H21V11H1z", "M11 6h.01", "M11 1V11",
                                        "M7 3h8l-4 7z"};
    markup(page,
           "<span><svg width=\"22\" height=\"12\" aria-hidden=\"true\"><path class=\"%s\" "
           "d=\"%s\"/></svg>%s</span>\n",
           style, PATHS[shape], meaning);
}
