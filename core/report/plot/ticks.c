#include "report/plot/ticks.h"

#include "report/plot/markup.h"

#include <math.h>
#include <stdlib.h>

enum {
    /* In pixels: between labels side by side, and between the middles of labels one above another.
     */
    LABEL_GAP = 9,
    LINE_HEIGHT = 17,
    /* How far apart ticks look best. */
    UPRIGHT_SPACING = 24,
    LEVEL_SPACING = 32,
    /* A level's name is shortened to fit. */
    WIDEST_UPRIGHT_NAME = 90,
    NARROWEST_NAME = 40,
    LONGEST_LABEL_DIGITS = 5
};

typedef struct {
    const Axis *axis;
    double length;
    bool upright;
} Side;

double round_step(double least) {
    const double power = pow(10, floor(log10(least)));
    const double ratio = least / power * (1 - 1e-9);
    return power * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
}

/* Ticks beyond MOST_TICKS are only counted. */
static void add(Ticks *ticks, const Side *side, double value, const char *label) {
    const double position = axis_position(side->axis, value);
    if (position > -1e-9 && position < 1 + 1e-9 && ticks->count++ < MOST_TICKS) {
        Tick *tick = &ticks->each[ticks->count - 1];
        const bool negative = label[0] == '-' && !side->axis->level_names;
        tick->position = position;
        g_snprintf(tick->label, sizeof tick->label, "%s%s", negative ? "−" : "", label + negative);
    }
}

static bool have_room(const Ticks *ticks, const Side *side) {
    for (size_t i = 1; i < MIN(ticks->count, MOST_TICKS); i++) {
        const Tick *pair = &ticks->each[i - 1];
        const double needed =
            side->upright
                ? LINE_HEIGHT
                : (label_width(pair[0].label) + label_width(pair[1].label)) / 2 + LABEL_GAP;
        if ((pair[1].position - pair[0].position) * side->length < needed) {
            return false;
        }
    }
    return ticks->count <= MOST_TICKS;
}

static char *power_of_ten(int exponent) {
    static const char *const RAISED[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    g_autofree char *digits = g_strdup_printf("%d", abs(exponent));
    GString *text = g_string_new(exponent < 0 ? "10⁻" : "10");
    for (const char *digit = digits; *digit; digit++) {
        g_string_append(text, RAISED[*digit - '0']);
    }
    return g_string_free(text, FALSE);
}

static int magnitude(double value) {
    return (int)floor(log10(value) + 1e-9);
}

static void write_note(Ticks *ticks, double offset, int offset_digits, int exponent) {
    g_autoptr(GString) note = g_string_new(NULL);
    if (offset != 0) {
        g_string_printf(note, " %s %.*g", offset > 0 ? "−" : "+", offset_digits, fabs(offset));
    }
    if (exponent != 0) {
        g_autofree char *power = power_of_ten(exponent);
        g_string_append_printf(note, " (×%s)", power);
    }
    g_strlcpy(ticks->note, note->str, sizeof ticks->note);
}

/* Labels stay short: a common offset and a common power of ten go in the note. */
static Ticks multiples_of(const Side *side, double step) {
    const Axis *axis = side->axis;
    const int place = magnitude(step);
    const int leading = magnitude(fmax(fabs(axis->low), fabs(axis->high)));
    const double coarse = pow(10, place + 2);
    const double offset =
        leading - place >= LONGEST_LABEL_DIGITS ? round(axis->low / coarse) * coarse : 0;
    const int size = magnitude(fmax(fabs(axis->low - offset), fabs(axis->high - offset)));
    const int exponent = size >= LONGEST_LABEL_DIGITS || place <= -LONGEST_LABEL_DIGITS ? size : 0;
    Ticks ticks = {0};
    const double first = floor((axis->low - offset) / step);
    for (int i = 0; i <= MOST_TICKS + 1; i++) {
        const double value = (first + i) * step + 0.0;
        g_autofree char *label =
            g_strdup_printf("%.*f", MAX(exponent - place, 0), value / pow(10, exponent));
        add(&ticks, side, offset + value, label);
    }
    write_note(&ticks, offset, MAX(leading - place + 1, 1), exponent);
    return ticks;
}

static Ticks even_ticks(const Side *side) {
    const Axis *axis = side->axis;
    const double wanted =
        CLAMP(side->length / (side->upright ? UPRIGHT_SPACING : LEVEL_SPACING), 5, 11);
    double step = round_step(fmax((axis->high / 2 - axis->low / 2) / wanted * 2, axis->whole));
    Ticks ticks = multiples_of(side, step);
    while (!have_room(&ticks, side)) {
        step = round_step(1.5 * step);
        ticks = multiples_of(side, step);
    }
    return ticks;
}

/* Each of `digits` times every `stride`th power of ten. */
static Ticks decade_ticks(const Side *side, const char *digits, int stride) {
    const int first = magnitude(side->axis->low);
    const int last = magnitude(side->axis->high);
    const bool plain = first >= -4 && last <= 4;
    Ticks ticks = {0};
    for (int exponent = first; exponent <= last; exponent++) {
        for (const char *digit = digits; *digit && exponent % stride == 0; digit++) {
            const double value = (*digit - '0') * pow(10, exponent);
            g_autofree char *power = power_of_ten(exponent);
            g_autofree char *label = plain           ? g_strdup_printf("%g", value)
                                     : *digit == '1' ? g_strdup(power)
                                                     : g_strdup_printf("%c×%s", *digit, power);
            add(&ticks, side, value, label);
        }
    }
    return ticks;
}

static Ticks logarithmic_ticks(const Side *side) {
    Ticks ticks = decade_ticks(side, "125", 1);
    if (ticks.count < 3) {
        ticks = even_ticks(side);
    } else if (ticks.count > 11) {
        ticks = decade_ticks(side, "1", 1);
    } else if (!have_room(&ticks, side)) {
        ticks = decade_ticks(side, "13", 1);
    }
    for (int stride = 1; !have_room(&ticks, side); stride = (int)round_step(1.5 * stride)) {
        ticks = decade_ticks(side, "1", stride);
    }
    g_strlcat(ticks.note, ", log scale", sizeof ticks.note);
    return ticks;
}

static Ticks level_ticks(const Side *side) {
    const Axis *axis = side->axis;
    for (size_t stride = 1 + axis->level_count / (MOST_TICKS + 1);; stride++) {
        const double each = side->length * (double)stride / (double)axis->level_count;
        const double room =
            side->upright ? WIDEST_UPRIGHT_NAME : fmax(each - LABEL_GAP, NARROWEST_NAME);
        Ticks ticks = {0};
        for (size_t i = 0; i < axis->level_count; i += stride) {
            g_autofree char *label = axis->level_names ? label_shorten(axis->level_names[i], room)
                                                       : g_strdup_printf("%.6g", axis->levels[i]);
            add(&ticks, side, axis->levels[i], label);
        }
        if (have_room(&ticks, side)) {
            return ticks;
        }
    }
}

Ticks ticks_choose(const Axis *axis, double length, bool upright) {
    const Side side = {axis, length, upright};
    if (axis->bare) {
        return (Ticks){0};
    }
    Ticks ticks = axis->levels        ? level_ticks(&side)
                  : axis->logarithmic ? logarithmic_ticks(&side)
                                      : even_ticks(&side);
    if (axis->unit) {
        g_autofree char *note = g_strdup_printf(" (%s)%s", axis->unit, ticks.note);
        g_strlcpy(ticks.note, note, sizeof ticks.note);
    }
    return ticks;
}
