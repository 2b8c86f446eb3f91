#include "quote.h"

#include <stdbool.h>

enum { LONGEST_QUOTE = 200 };

static void append_printable(GString *message, const char *line) {
    const size_t length = strlen(line);
    g_autofree char *valid = g_utf8_make_valid(line, (gssize)MIN(length, LONGEST_QUOTE));
    for (const char *next = valid; *next; next++) {
        g_string_append_c(message, g_ascii_iscntrl(*next) ? ' ' : *next);
    }
    g_string_append(message, length > LONGEST_QUOTE ? "..." : "");
}

void quote_line(GString *message, const char *line) {
    g_autofree char *trimmed = g_strstrip(g_strdup(line));
    g_string_append_c(message, '\'');
    append_printable(message, trimmed);
    g_string_append_c(message, '\'');
}

/* The last line before `*end` that is not blank. Moves `*end` to its start. */
static char *previous_line(const GString *text, size_t *end) {
    while (*end > 0 && g_ascii_isspace(text->str[*end - 1])) {
        --*end;
    }
    const size_t stop = *end;
    while (*end > 0 && text->str[*end - 1] != '\n' && text->str[*end - 1] != '\r') {
        --*end;
    }
    char *line = g_malloc0(stop - *end + 1);
    for (size_t i = *end; i < stop; i++) {
        line[i - *end] = text->str[i] ? text->str[i] : '?';
    }
    return g_strchug(line);
}

char *last_line(const GString *text) {
    size_t end = text->len;
    return previous_line(text, &end);
}

/* Fortran, Java and Node print the stack after the cause, which it would push out of sight. */
static bool is_stack_frame(const char *line) {
    return (line[0] == '#' && g_ascii_isdigit(line[1])) || g_str_has_prefix(line, "at ");
}

void quote_ending(GString *message, const char *heading, const GString *text, size_t lines) {
    g_autoptr(GPtrArray) chosen = g_ptr_array_new_with_free_func(g_free);
    for (size_t end = text->len; end > 0 && chosen->len < lines;) {
        g_autofree char *line = previous_line(text, &end);
        if (*line && !(is_stack_frame(line) && end > 0)) {
            g_ptr_array_add(chosen, g_steal_pointer(&line));
        }
    }
    if (chosen->len > 0) {
        g_string_append_printf(message, "\n%s", heading);
    }
    for (size_t i = chosen->len; i-- > 0;) {
        g_string_append(message, "\n    ");
        append_printable(message, chosen->pdata[i]);
    }
}
