#include "numbers.h"

#include "quote.h"

#include <math.h>

#define DIGITS "0123456789"
#define SEPARATORS " \t,"

void numbers_append(GString *text, double value) {
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    g_ascii_formatd(digits, sizeof digits, "%.15g", value);
    if (g_ascii_strtod(digits, NULL) != value) {
        g_ascii_formatd(digits, sizeof digits, "%.17g", value);
    }
    g_string_append(text, digits);
}

static size_t sign_length(const char *text) {
    return *text == '+' || *text == '-';
}

/* The length of a word that stands for no value, or 0. */
static size_t scan_missing(const char *text) {
    static const char *const WORDS[] = {"infinity", "inf", "nan", "na"};
    const size_t sign = sign_length(text);
    for (size_t i = 0; i < G_N_ELEMENTS(WORDS); i++) {
        if (g_ascii_strncasecmp(text + sign, WORDS[i], strlen(WORDS[i])) == 0) {
            return sign + strlen(WORDS[i]);
        }
    }
    return strspn(text, "*");
}

/* Fortran drops the letter to make room for a third digit: 1.5-100. */
static size_t scan_exponent(const char *text, bool after_point) {
    const size_t letter = *text && strchr("eEdDqQ", *text);
    const size_t sign = sign_length(text + letter);
    const size_t digits = strspn(text + letter + sign, DIGITS);
    const bool bare = after_point && sign && digits == 3 && text[sign + digits] != '.';
    return (letter ? digits > 0 : bare) ? letter + sign + digits : 0;
}

static size_t scan_number(const char *text, double *value) {
    const size_t sign = sign_length(text);
    const size_t whole = strspn(text + sign, DIGITS);
    const bool point = text[sign + whole] == '.';
    const size_t fraction = point ? strspn(text + sign + whole + 1, DIGITS) : 0;
    if (whole + fraction == 0) {
        *value = NAN;
        return scan_missing(text);
    }
    const size_t mantissa = sign + whole + point + fraction;
    const size_t exponent = scan_exponent(text + mantissa, point);
    const size_t letter = exponent > 0 && g_ascii_isalpha(text[mantissa]);
    char plain[512];
    if (mantissa + exponent + 2 > sizeof plain) {
        return 0;
    }
    memcpy(plain, text, mantissa);
    plain[mantissa] = 'e';
    g_strlcpy(plain + mantissa + 1, text + mantissa + letter, exponent - letter + 1);
    *value = g_ascii_strtod(plain, NULL);
    return mantissa + exponent;
}

/* Fields of a fixed width touch when a minus sign or asterisks fill one: 1.50-2.25. */
static bool fields_touch(const char *field, const char *next) {
    if (*field == '*' || *next == '*') {
        return true;
    }
    return *next == '-' && memchr(field, '.', (size_t)(next - field)) &&
           next[1 + strspn(next + 1, DIGITS)] == '.';
}

size_t numbers_read(const char *line, double *values, size_t room) {
    size_t count = 0;
    for (line += strspn(line, SEPARATORS); *line; line += strspn(line, SEPARATORS)) {
        double value = NAN;
        const char *next = line + scan_number(line, &value);
        if (next == line || (*next && !strchr(SEPARATORS, *next) && !fields_touch(line, next))) {
            return 0;
        }
        if (count < room) {
            values[count] = value;
        }
        count++;
        line = next;
    }
    return count;
}

bool numbers_accept(const boed_setup *setup, const char *line, const double *values, size_t count,
                    GString *why) {
    size_t finite = 0;
    while (finite < MIN(count, setup->outputs) && isfinite(values[finite])) {
        finite++;
    }
    for (size_t i = 0; count == setup->outputs && i < count; i++) {
        if (isfinite(values[i]) && !strchr(line, '*')) {
            return true;
        }
    }
    quote_line(why, line);
    if (finite < MIN(count, setup->outputs)) {
        g_string_append_printf(why, ", so '%s' has no value%s", setup->output_names[finite],
                               strchr(line, '*') ? " (asterisks mean too narrow a format)" : "");
    } else if (count > 0) {
        g_string_append_printf(why, ": %zu number%s, but [outputs] has %zu", count,
                               count == 1 ? "" : "s", setup->outputs);
    } else {
        g_string_append_printf(why, ", where %zu number%s and nothing else should be",
                               setup->outputs, setup->outputs == 1 ? "" : "s");
    }
    return false;
}
