#include "study/comment.h"

#include <glib.h>
#include <stdbool.h>
#include <string.h>

/* The quote that closes the one at `start`, or `start` if that is an apostrophe or stands alone. */
static const char *closing_quote(const char *value, const char *start) {
    if (*start == '\'' && start > value && g_ascii_isalnum(start[-1])) {
        return start;
    }
    for (const char *next = start + 1; *next; next++) {
        if (*next == *start) {
            return next;
        }
        if (*next == '\\' && *start == '"' && next[1]) {
            next++;
        }
    }
    return start;
}

/* The next word of a value, outside quotes, that starts with any backslashes and then # or ;. With
 * no backslash it opens a comment. A mark inside a word, as in a URL, is text. */
static const char *find_mark(const char *value, const char *next) {
    for (; *next; next++) {
        if (next == value || g_ascii_isspace(next[-1])) {
            const char after = next[strspn(next, "\\")];
            if (after == '#' || after == ';') {
                return next;
            }
        }
        if (*next == '"' || *next == '\'') {
            next = closing_quote(value, next);
        }
    }
    return next;
}

/* Reading takes one backslash from each mark and stops at a comment; writing adds one. */
static char *recode_marks(const char *value, bool writing) {
    GString *result = g_string_new(NULL);
    const char *rest = value;
    for (const char *mark = find_mark(value, value);; mark = find_mark(value, mark + 1)) {
        g_string_append_len(result, rest, mark - rest);
        if (writing ? !*mark : *mark != '\\') {
            return g_string_free(result, FALSE);
        }
        if (writing) {
            g_string_append_c(result, '\\');
        }
        rest = writing ? mark : mark + 1;
    }
}

char *comment_strip(const char *value) {
    return recode_marks(value, false);
}

char *comment_escape(const char *value) {
    return recode_marks(value, true);
}
