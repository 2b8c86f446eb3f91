#include "expression/words.h"

#include <glib.h>
#include <string.h>

size_t name_scan(const char *text) {
    const char *end = text;
    while (*end == '_' ||
           (end == text ? g_unichar_isalpha : g_unichar_isalnum)(g_utf8_get_char(end))) {
        end = g_utf8_next_char(end);
    }
    return (size_t)(end - text);
}

size_t quoted_scan(const char *text) {
    const char *end = *text == '"' || *text == '\'' ? strchr(text + 1, *text) : NULL;
    return end ? (size_t)(end + 1 - text) : 0;
}
