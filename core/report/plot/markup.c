#include "report/plot/markup.h"

#include <string.h>

enum { FONT_SIZE = 11, SHORTEST_LABEL = 8 };

void markup(GString *page, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *escaped = g_markup_vprintf_escaped(format, arguments);
    va_end(arguments);
    /* A file's name need not be UTF-8. */
    g_autofree char *valid = g_utf8_make_valid(escaped, -1);
    g_string_append(page, valid);
}

void figure_open(GString *page) {
    markup(page, "<figure><div class=\"pictures\">\n");
}

void figure_keys(GString *page) {
    markup(page, "</div><figcaption><div class=\"keys\">\n");
}

void figure_caption(GString *page) {
    markup(page, "</div>\n");
}

void figure_close(GString *page) {
    markup(page, "</figcaption></figure>\n");
}

CountText count_text(size_t count) {
    g_autofree char *digits = g_strdup_printf("%zu", count);
    CountText result = {""};
    char *next = result.text;
    for (const char *digit = digits; *digit; digit++) {
        if (digit > digits && strlen(digit) % 3 == 0) {
            *next++ = ',';
        }
        *next++ = *digit;
    }
    return result;
}

static double character_width(gunichar character) {
    if (g_unichar_iswide(character) || (character < 128 && strchr("mwMW", (int)character))) {
        return 1;
    }
    if (character < 128 && strchr(" .,()fijlrt", (int)character)) {
        return 0.38;
    }
    return character >= 128 || g_unichar_isupper(character) ? 0.8 : 0.64;
}

double label_width(const char *text) {
    double width = 0;
    for (; *text; text = g_utf8_next_char(text)) {
        width += FONT_SIZE * character_width(g_utf8_get_char(text));
    }
    return width;
}

/* The end stays, because that is where the members of a vector differ. */
char *label_shorten(const char *text, double width) {
    const glong length = g_utf8_strlen(text, -1);
    char *label = g_strdup(text);
    for (glong kept = length - 2; kept >= SHORTEST_LABEL && label_width(label) > width; kept--) {
        g_autofree char *start = g_utf8_substring(text, 0, kept - kept / 2);
        g_free(label);
        label = g_strconcat(start, "…", g_utf8_offset_to_pointer(text, length - kept / 2), NULL);
    }
    return label;
}
