#include "base/fault.h"

#include "base/limit.h"

#include <string.h>

enum { LISTED_NAMES = 12, EXCERPT_CHARACTERS = 60 };

GQuark fault_quark(void) {
    return g_quark_from_static_string("boed-fault");
}

bool fault(GError **error, boed_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_set_error_literal(error, FAULT, (int)status, message);
    return false;
}

bool refuse(GError **error, const char *place, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return fault(error, BOED_INVALID, "%s%s%s", place ? place : "", place ? ": " : "", message);
}

/* Edits from one word to another, in any letter case. Swapping two neighbours is one edit. */
static size_t edit_distance(const char *from, const char *to) {
    const size_t rows = strnlen(from, MAX_NAME_LENGTH), columns = strnlen(to, MAX_NAME_LENGTH);
    size_t recent[3][MAX_NAME_LENGTH + 1] = {0};
    for (size_t j = 0; j <= columns; j++) {
        recent[0][j] = j;
    }
    for (size_t i = 1; i <= rows; i++) {
        size_t *row = recent[i % 3];
        const size_t *above = recent[(i + 2) % 3], *two_above = recent[(i + 1) % 3];
        row[0] = i;
        for (size_t j = 1; j <= columns; j++) {
            const bool differ = g_ascii_tolower(from[i - 1]) != g_ascii_tolower(to[j - 1]);
            row[j] = MIN(above[j - 1] + differ, MIN(above[j], row[j - 1]) + 1);
            if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1]) {
                row[j] = MIN(row[j], two_above[j - 2] + 1);
            }
        }
    }
    return recent[rows % 3][columns];
}

size_t name_nearest(const char *word, const char *const *names, size_t count) {
    size_t nearest = count, least = SIZE_MAX;
    for (size_t i = 0; i < count; i++) {
        const size_t shorter = MIN(strlen(word), strlen(names[i]));
        const size_t longer = MAX(strlen(word), strlen(names[i]));
        const size_t distance = edit_distance(word, names[i]);
        const bool abbreviates = shorter >= 3 && !g_ascii_strncasecmp(word, names[i], shorter);
        if (shorter > 0 && distance < least && (abbreviates || distance <= (longer + 1) / 3)) {
            nearest = i;
            least = distance;
        }
    }
    return nearest;
}

size_t name_index(const char *word, const char *const *names, size_t count) {
    size_t index = 0;
    while (index < count && strcmp(word, names[index]) != 0) {
        index++;
    }
    return index;
}

char *name_hint(const char *word, const char *const *names, size_t count) {
    const size_t nearest = name_nearest(word, names, count);
    if (nearest < count) {
        return g_strdup_printf("; did you mean '%s'?", excerpt(names[nearest]).text);
    }
    GString *hint = g_string_new(NULL);
    size_t named = 0;
    for (size_t i = 0; i < count; i++) {
        if (*names[i] && named++ < LISTED_NAMES) {
            g_string_append_printf(hint, "%s%s", named > 1 ? ", " : "; choose from ",
                                   excerpt(names[i]).text);
        }
    }
    if (named > LISTED_NAMES) {
        g_string_append_printf(hint, " and %zu more", named - LISTED_NAMES);
    }
    return g_string_free(hint, FALSE);
}

bool refuse_unknown(GError **error, const char *place, const char *what, const char *word,
                    const char *const *names, size_t count) {
    g_autofree char *hint = name_hint(word, names, count);
    return refuse(error, place, "unknown %s '%s'%s", what, excerpt(word).text, hint);
}

Excerpt excerpt(const char *text) {
    Excerpt result = {0};
    g_autofree char *valid = g_utf8_make_valid(text, (gssize)strnlen(text, sizeof result.text));
    char *end = result.text;
    const char *next = valid;
    for (int i = 0; *next && i < EXCERPT_CHARACTERS; i++, next = g_utf8_next_char(next)) {
        const gunichar character = g_utf8_get_char(next);
        end += g_unichar_to_utf8(g_unichar_iscntrl(character) ? ' ' : character, end);
    }
    if (*next) {
        g_strlcat(result.text, "...", sizeof result.text);
    }
    return result;
}
