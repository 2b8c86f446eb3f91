#include "format.h"

#include "numbers.h"

#include <math.h>
#include <stdlib.h>

/* Rounding matters if it gives one number for over this share of the values. A normal prior then
 * has under 20 steps to an sd, so that no experiment can show a gain of much over 4 nats. */
static const double MERGED_SHARE = 0.02;
/* A value that stands apart, such as a choice, may be off by this share of itself or of the range.
 */
static const double EXACT_SHARE = 0.01;

typedef struct {
    char text[512];
} Digits;

bool format_read(Format *self, const char *text, size_t length) {
    g_autofree char *given = g_strndup(text, length);
    if (!g_regex_match_simple("^[-+0]?[0-9]{0,2}((\\.[0-9]{1,2})?[eEfgG]|d)\\z", given, 0, 0)) {
        return false;
    }
    const bool whole = given[length - 1] == 'd';
    g_snprintf(self->text, sizeof self->text, "%%%.*s%s", (int)(length - whole), given,
               whole ? ".0f" : "");
    self->width = (size_t)labs(strtol(given, NULL, 10));
    return true;
}

static Digits digits_of(const Format *self, double value) {
    Digits digits;
    g_ascii_formatd(digits.text, sizeof digits.text, self->text, value);
    return digits;
}

void format_append(const Format *self, double value, GString *text) {
    if (*self->text) {
        g_string_append(text, digits_of(self, value).text);
    } else {
        numbers_append(text, value);
    }
}

bool format_overflows(const Format *self, const double *values, size_t count, GString *why) {
    for (size_t i = count; self->width > 0 && i-- > 0;) {
        const Digits digits = digits_of(self, values[i]);
        if (strlen(digits.text) > self->width) {
            g_string_append_printf(why,
                                   "has room for %zu characters, but %.30s needs %zu, so a program "
                                   "that reads columns gets a wrong number. Widen it, use an e "
                                   "format, or leave out the width if columns do not matter.",
                                   self->width, digits.text, strlen(digits.text));
            return true;
        }
    }
    return false;
}

static double as_read(const Format *self, double value) {
    return g_ascii_strtod(digits_of(self, value).text, NULL);
}

bool format_rounds_away(const Format *self, const double *values, size_t count, GString *why) {
    const double expected = MERGED_SHARE * (double)count;
    const double many = expected + 4 * sqrt(expected) + 2; /* More than chance would give. */
    const double range = count > 1 ? values[count - 1] - values[0] : 0;
    for (size_t first = 0, end = 0; *self->text && first < count; first = end) {
        const double read = as_read(self, values[first]);
        do {
            end++;
        } while (end < count && as_read(self, values[end]) == read);
        const double low = values[first], high = values[end - 1];
        if (end - first < count && (double)(end - first) < many) {
            continue;
        }
        if (high - low > 1e-12 * fabs(read)) {
            g_string_append_printf(why, "writes everything from %.9g to %.9g as %.9g", low, high,
                                   read);
        } else if (fabs(read - low) > EXACT_SHARE * fmin(fabs(low), range > 0 ? range : INFINITY)) {
            g_string_append_printf(why, "writes %.9g as %.9g", low, read);
        } else {
            continue;
        }
        g_string_append(why, ", so the program does not get the value that boed records. Give it "
                             "more digits, or an e format such as 14.7e.");
        return true;
    }
    return false;
}
