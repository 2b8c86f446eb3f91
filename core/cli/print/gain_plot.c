#include "cli/print/gain_plot.h"

#include "cli/print/console.h"

#include <math.h>

enum { COLUMNS = 56, ROWS = 5, EIGHTHS = 8, FEWEST_POINTS = 4 };

static double column_of(const Variable *variable, double design) {
    return variable_coordinate(variable, design) * COLUMNS;
}

/* Interpolates between the nearest designs on each side. Where one of them has no gain, or the
 * variable has levels, it takes the nearer. Outside them all it is NaN. */
static double gain_at(const Variable *variable, const double *pairs, size_t count, double column) {
    double gaps[2] = {INFINITY, INFINITY};
    double gains[2] = {NAN, NAN};
    for (size_t i = 0; i < count; i++) {
        const double offset = column_of(variable, pairs[2 * i]) - column;
        const int side = offset > 0;
        if (fabs(offset) < gaps[side]) {
            gaps[side] = fabs(offset);
            gains[side] = pairs[2 * i + 1];
        }
    }
    const int nearer = gaps[1] < gaps[0];
    if (isinf(gaps[!nearer]) && !variable->levels &&
        gaps[nearer] > (double)COLUMNS / (double)count) {
        return NAN;
    }
    if (variable->levels || !isfinite(gains[0] + gains[1])) {
        return gains[nearer];
    }
    return (gains[0] * gaps[1] + gains[1] * gaps[0]) / (gaps[0] + gaps[1]);
}

static const char *block(double eighths) {
    static const char *const BLOCKS[] = {" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
    static const char *const PLAIN[] = {" ", "_", "_", ".", ".", ":", ":", "#", "#"};
    const int index = (int)fmin(fmax(round(eighths), 0), EIGHTHS);
    return console_has_unicode() ? BLOCKS[index] : PLAIN[index];
}

static void print_axis(const Variable *variable, const char *bare_name, double best) {
    const int mark = (int)fmin(fmax(column_of(variable, best), 0), COLUMNS - 1);
    print("%9s +", "0");
    for (int column = 0; column < COLUMNS; column++) {
        print("%s", column == mark ? "^" : "-");
    }
    g_autofree char *low = g_strdup_printf("%g", variable->low);
    g_autofree char *high = g_strdup_printf("%g", variable->high);
    g_autofree char *name =
        g_strdup_printf(variable->unit ? "%s%s, in %s" : "%s%s%s", bare_name,
                        variable->type == VARIABLE_LOGRANGE ? " (log scale)" : "",
                        variable->unit ? variable->unit : "");
    const int middle = (COLUMNS + (int)g_utf8_strlen(name, -1)) / 2;
    print("\n%11s%s %*s %*s\n", "", low, MAX(middle - (int)strlen(low) - 1, 0), name,
          MAX(COLUMNS - middle - 1, 0), high);
}

void print_gain_plot(const Space *space, const GArray *survey, const double *best,
                     const char *title) {
    const size_t stride = space->count + 1, count = survey->len / stride;
    size_t shown = 0;
    /* Named levels make no curve. */
    if (console_is_quiet() || space_chosen(space, &shown, 1) != 1 || count < FEWEST_POINTS ||
        space->variables[shown].named) {
        return;
    }
    g_autofree double *pairs = g_new(double, 2 * count);
    for (size_t i = 0; i < count; i++) {
        const double *design = &g_array_index(survey, double, i *stride);
        for (size_t k = 0; k < space->count; k++) {
            if (k != shown && design[k] != best[k]) {
                return;
            }
        }
        pairs[2 * i] = design[shown];
        pairs[2 * i + 1] = design[space->count];
    }
    double gains[COLUMNS];
    double top = 0;
    for (int column = 0; column < COLUMNS; column++) {
        gains[column] = gain_at(&space->variables[shown], pairs, count, column + 0.5);
        top = fmax(top, gains[column]);
    }
    if (!(top > 0)) {
        return;
    }
    print("\n%s\n", title);
    for (int row = ROWS - 1; row >= 0; row--) {
        g_autoptr(GString) line = g_string_new(NULL);
        for (int column = 0; column < COLUMNS; column++) {
            g_string_append(line, block((gains[column] / top * ROWS - row) * EIGHTHS));
        }
        g_autofree char *label = row == ROWS - 1 ? g_strdup_printf("%.2g", top) : g_strdup("");
        print("%9s |%s\n", label, g_strchomp(line->str));
    }
    print_axis(&space->variables[shown], space->names[shown], best[shown]);
}
