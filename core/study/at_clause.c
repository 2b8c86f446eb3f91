#include "study/at_clause.h"

#include "base/number.h"
#include "base/text.h"
#include "expression/syntax.h"

#include <string.h>

/* The length of the name, number or quoted level that starts `text`, or 0. */
static size_t operand_length(const char *text) {
    double unused = 0;
    return name_scan(text) + quoted_scan(text) + number_scan(text, &unused);
}

static int depth_change(char character) {
    return (character == '(' || character == '[') - (character == ')' || character == ']');
}

bool at_clause_find(const char *text, const char *place, const char **at, GError **error) {
    bool after_operand = false;
    int depth = 0;
    *at = NULL;
    while (*(text = text_skip_space(text))) {
        const size_t length = operand_length(text);
        const bool found = after_operand && length == 2 && g_ascii_strncasecmp(text, "at", 2) == 0;
        if (found && (depth > 0 || *at)) {
            return refuse(error, place,
                          "'at' can only end a line, and holds for all of it; give each "
                          "prediction a line of its own, and combine them in a later one");
        }
        *at = found ? text : *at;
        depth += depth_change(*text);
        after_operand = !found && (length > 0 || depth_change(*text) < 0);
        text = length ? text + length : g_utf8_next_char(text);
    }
    return true;
}

char **assignments_split(const char *text) {
    GPtrArray *parts = g_ptr_array_new();
    const char *start = text;
    for (int depth = 0;;
         text = operand_length(text) ? text + operand_length(text) : g_utf8_next_char(text)) {
        depth += depth_change(*text);
        if (!*text || (*text == ',' && depth <= 0)) {
            g_ptr_array_add(parts, text_trim(g_strndup(start, (size_t)(text - start))));
            start = text + 1;
        }
        if (!*text) {
            g_ptr_array_add(parts, NULL);
            return (char **)g_ptr_array_free(parts, FALSE);
        }
    }
}
