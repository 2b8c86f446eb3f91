#include "study/members.h"

#include "base/limit.h"
#include "base/number.h"
#include "base/text.h"
#include "expression/syntax.h"

#include <string.h>

size_t array_size_if_member(const char *key, const char *name) {
    const size_t length = name_scan(key);
    const char *bracket = text_skip_space(key + length);
    if (*bracket != '[' || !g_str_has_suffix(bracket, "]") || strncmp(key, name, length) != 0) {
        return 0;
    }
    g_autofree char *inside = g_strndup(bracket + 1, strlen(bracket) - 2);
    guint64 size = 0;
    const bool is_member =
        g_ascii_string_to_unsigned(text_trim(inside), 10, 1, MAX_STUDY_LINES, &size, NULL) &&
        name[length] != '0' && g_ascii_string_to_unsigned(name + length, 10, 1, size, NULL, NULL);
    return is_member ? size : 0;
}

char *member_name(const char *key, size_t member) {
    return g_strdup_printf("%.*s%zu", (int)name_scan(key), key, member);
}

char *member_value(const char *key, size_t member, const char *value) {
    const size_t stem = name_scan(key);
    GString *text = g_string_new(NULL);
    while (*value) {
        double number = 0;
        const size_t name = name_scan(value), digits = number_scan(value, &number);
        const size_t length = MAX(name + digits, (size_t)(g_utf8_next_char(value) - value));
        const char after = *text_skip_space(value + length);
        g_string_append_len(text, value, (gssize)length);
        if (name == stem && strncmp(value, key, stem) == 0 && after != '(' && after != '[') {
            g_string_append_printf(text, "%zu", member);
        }
        value += length;
    }
    return g_string_free(text, FALSE);
}
