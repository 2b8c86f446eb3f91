#include "base/journal.h"

#include <stdbool.h>
#include <string.h>

GBytes *journal_new(size_t offset, const GByteArray *old, const GByteArray *new, GBytes *mark) {
    g_autofree char *before = g_base64_encode(old->data, old->len);
    g_autofree char *after = g_base64_encode(new->data, new->len);
    g_autofree char *text = g_strdup_printf("%zu:%s:%s", offset, before, after);
    gsize width = 0;
    const char *unit = g_bytes_get_data(mark, &width);
    const size_t count = strlen(text) * width;
    char *bytes = g_malloc(count);
    /* In every encoding, an ASCII character is one byte among zeros. */
    for (size_t i = 0; i < count; i++) {
        bytes[i] = (char)(unit[i % width] ? text[i / width] : 0);
    }
    return g_bytes_new_take(bytes, count);
}

/* The three fields after the last mark; NULL if the last line has no mark. */
static char **read_fields(const GByteArray *bytes, char mark) {
    size_t start = bytes->len;
    while (start > 0 && bytes->data[start - 1] != (guint8)mark && bytes->data[start - 1] != '\n') {
        start--;
    }
    if (start == 0 || bytes->data[start - 1] == '\n') {
        return NULL;
    }
    g_autoptr(GString) text = g_string_new(NULL);
    for (size_t i = start; i < bytes->len; i++) {
        if (bytes->data[i]) {
            g_string_append_c(text, (char)bytes->data[i]);
        }
    }
    return g_strsplit(text->str, ":", 3);
}

size_t journal_undo(GByteArray *bytes, char mark) {
    g_auto(GStrv) fields = read_fields(bytes, mark);
    guint64 offset = 0;
    if (!fields || g_strv_length(fields) != 3 ||
        !g_ascii_string_to_unsigned(fields[0], 10, 0, bytes->len, &offset, NULL)) {
        return bytes->len;
    }
    gsize count = 0, new_count = 0;
    g_autofree guint8 *old = g_base64_decode(fields[1], &count);
    g_autofree guint8 *new = g_base64_decode(fields[2], &new_count);
    guint8 *found = bytes->data + offset;
    bool torn = count == new_count && count <= bytes->len - offset &&
                memcmp(found, old, count) != 0 && memcmp(found, new, count) != 0;
    /* Any third value is somebody's later edit. */
    for (size_t i = 0; torn && i < count; i++) {
        torn = found[i] == old[i] || found[i] == new[i];
    }
    if (torn) {
        memcpy(found, old, count);
    }
    return torn ? offset : bytes->len;
}
