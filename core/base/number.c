#include "base/number.h"

NumberText number_text(double value) {
    static const char *const formats[] = {"%.15g", "%.16g", "%.17g"};
    NumberText result;
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        g_ascii_formatd(result.text, sizeof result.text, formats[i], value == 0 ? 0 : value);
        if (g_ascii_strtod(result.text, NULL) == value) {
            break;
        }
    }
    return result;
}

NumberText duration_text(double seconds) {
    static const struct {
        double below, seconds;
        const char *name;
    } units[] = {{1, 1e-3, "ms"},
                 {90, 1, "s"},
                 {5400, 60, "min"},
                 {172800, 3600, "h"},
                 {G_MAXDOUBLE, 86400, "days"}};
    size_t unit = 0;
    while (unit + 1 < G_N_ELEMENTS(units) && seconds >= units[unit].below) {
        unit++;
    }
    const double value = seconds / units[unit].seconds;
    NumberText result;
    g_ascii_formatd(result.text, sizeof result.text - 8, value < 10 ? "%.2g" : "%.0f", value);
    g_strlcat(result.text, " ", sizeof result.text);
    g_strlcat(result.text, units[unit].name, sizeof result.text);
    return result;
}

static const char *skip_digits(const char *text) {
    while (g_ascii_isdigit(*text)) {
        text++;
    }
    return text;
}

size_t number_scan(const char *text, double *value) {
    if (!g_ascii_isdigit(text[*text == '.'])) {
        return 0;
    }
    const char *end = skip_digits(text);
    if (*end == '.') {
        end = skip_digits(end + 1);
    }
    if (*end == 'e' || *end == 'E') {
        const char *exponent = end + 1 + (end[1] == '+' || end[1] == '-');
        if (g_ascii_isdigit(*exponent)) {
            end = skip_digits(exponent);
        }
    }
    /* strtod would read on into "0x10". */
    *value = end == text + 1 ? *text - '0' : g_ascii_strtod(text, NULL);
    return (size_t)(end - text);
}

char *values_text(char *const *names, const double *values, size_t count) {
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < count; i++) {
        g_string_append_printf(text, "%s%s = %s", i ? ", " : "", names[i],
                               number_text(values[i]).text);
    }
    return g_string_free(text, FALSE);
}
