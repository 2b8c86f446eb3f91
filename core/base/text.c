#include "base/text.h"

#include "base/file.h"

#include <string.h>

typedef struct {
    const char *name;
    const char *mark; /* Its byte-order mark. */
    size_t mark_size;
    size_t width, low_byte; /* Of a code unit, and where in it an ASCII character stands. */
} Encoding;

enum { UTF32_LITTLE, UTF32_BIG, UTF16_LITTLE, UTF16_BIG, UTF8 };
static const Encoding encodings[] = {
    [UTF32_LITTLE] = {"UTF-32LE", "\xff\xfe\0\0", 4, 4, 0},
    [UTF32_BIG] = {"UTF-32BE", "\0\0\xfe\xff", 4, 4, 3},
    [UTF16_LITTLE] = {"UTF-16LE", "\xff\xfe", 2, 2, 0},
    [UTF16_BIG] = {"UTF-16BE", "\xfe\xff", 2, 2, 1},
    [UTF8] = {"UTF-8", "\xef\xbb\xbf", 3, 1, 0},
};

static bool starts_with(const char *bytes, size_t count, const char *start, size_t size) {
    return count >= size && memcmp(bytes, start, size) == 0;
}

static const Encoding *detect_encoding(const char *bytes, size_t count) {
    for (size_t i = 0; i < G_N_ELEMENTS(encodings); i++) {
        if (starts_with(bytes, count, encodings[i].mark, encodings[i].mark_size)) {
            return &encodings[i];
        }
    }
    /* UTF-16 with no mark has a zero beside each ASCII character. */
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < count; i++) {
        zeros[i % 2] += bytes[i] == 0;
    }
    if (MAX(zeros[0], zeros[1]) <= count / 4) {
        return &encodings[UTF8];
    }
    return &encodings[zeros[1] > zeros[0] ? UTF16_LITTLE : UTF16_BIG];
}

static bool unit_is(const Encoding *encoding, const char *unit, char character) {
    for (size_t i = 0; i < encoding->width; i++) {
        if (unit[i] != (i == encoding->low_byte ? character : 0)) {
            return false;
        }
    }
    return true;
}

/* Leaves out a last line that starts with the mark of an unfinished append. */
static size_t finished_length(const Encoding *encoding, const char *bytes, size_t count) {
    const size_t width = encoding->width;
    size_t start = count - count % width;
    for (bool in_line = false; start > 0; start -= width) {
        const char *unit = bytes + start - width;
        const bool ends_line = unit_is(encoding, unit, '\n') || unit_is(encoding, unit, '\r');
        if (ends_line && in_line) {
            break;
        }
        in_line = !ends_line;
    }
    const bool marked = start + width <= count && unit_is(encoding, bytes + start, UNFINISHED_MARK);
    return marked ? start : count;
}

/* Sets `form->encoding` to the first that fits. Latin-1 fits any bytes. */
static char *convert(const Encoding *encoding, const char *bytes, size_t count, TextForm *form,
                     gsize *length) {
    const char *const tries[] = {encoding->name, "WINDOWS-1252", "ISO-8859-1"};
    for (size_t i = 0; i < (encoding->width == 1 ? G_N_ELEMENTS(tries) : 1); i++) {
        char *text = g_convert(bytes, (gssize)count, "UTF-8", tries[i], NULL, length, NULL);
        form->encoding = tries[i];
        if (text && g_utf8_validate_len(text, *length, NULL)) {
            return text;
        }
        g_free(text);
    }
    return NULL;
}

/* Returns the first line's own ending. */
static const char *unify_line_ends(char *text) {
    const char *first = text + strcspn(text, "\r\n");
    const char *line_end = *first != '\r'                       ? "\n"
                           : first[strspn(first, "\r")] == '\n' ? "\r\n"
                                                                : "\r";
    char *end = text;
    for (const char *next = text; *next; next++) {
        if (*next != '\r') {
            *end++ = *next;
        } else if (next[1] != '\n') {
            *end++ = '\n';
        }
    }
    *end = '\0';
    return line_end;
}

char *text_decode(GBytes *bytes, const char *name, TextForm *form, GError **error) {
    const size_t count = g_bytes_get_size(bytes);
    const char *data = count ? g_bytes_get_data(bytes, NULL) : "";
    if (starts_with(data, count, "PK\3\4", 4) || starts_with(data, count, "\xd0\xcf\x11\xe0", 4)) {
        refuse(error, name, "this is a workbook or an archive; save it as CSV or plain text");
        return NULL;
    }
    const Encoding *encoding = detect_encoding(data, count);
    const size_t mark =
        starts_with(data, count, encoding->mark, encoding->mark_size) ? encoding->mark_size : 0;
    form->length = mark + finished_length(encoding, data + mark, count - mark);
    gsize length = 0;
    char *text = convert(encoding, data + mark, form->length - mark, form, &length);
    if (!text) {
        refuse(error, name, "this is not a text file, or it is damaged; save it again as UTF-8");
        return NULL;
    }
    form->line_end = unify_line_ends(text);
    return text;
}

GBytes *text_encode(const char *text, const TextForm *form) {
    g_autoptr(GString) lines = g_string_new(text);
    g_string_replace(lines, "\n", form->line_end, 0);
    gsize count = 0;
    char *bytes = g_convert(lines->str, -1, form->encoding, "UTF-8", NULL, &count, NULL);
    return bytes ? g_bytes_new_take(bytes, count) : NULL;
}

/* Where the character at `position` of the decoded text starts among the bytes. */
static size_t byte_offset(const char *bytes, size_t count, const TextForm *form, const char *text,
                          size_t position) {
    const Encoding *encoding = detect_encoding(bytes, count);
    const size_t width = encoding->width;
    const bool utf8 = g_str_equal(form->encoding, encodings[UTF8].name);
    size_t offset =
        starts_with(bytes, count, encoding->mark, encoding->mark_size) ? encoding->mark_size : 0;
    for (const char *next = text; next < text + position; next = g_utf8_next_char(next)) {
        const size_t length = (size_t)(g_utf8_next_char(next) - next);
        const bool two_units =
            (width == 2 && length == 4) ||
            (offset + 2 * width <= count && unit_is(encoding, bytes + offset, '\r') &&
             unit_is(encoding, bytes + offset + width, '\n'));
        offset += two_units ? 2 * width : utf8 ? length : width;
    }
    return offset;
}

GBytes *text_edit(GBytes *bytes, const TextForm *form, const char *text, const TextEdit *edits,
                  size_t count) {
    const size_t size = g_bytes_get_size(bytes);
    const char *data = size ? g_bytes_get_data(bytes, NULL) : "";
    g_autoptr(GString) edited = g_string_new(NULL);
    size_t copied = 0;
    for (size_t i = 0; i < count; i++) {
        g_autoptr(GBytes) piece = text_encode(edits[i].text, form);
        if (!piece) {
            return NULL;
        }
        const size_t start = byte_offset(data, size, form, text, edits[i].start);
        g_string_append_len(edited, data + copied, (gssize)(start - copied));
        g_string_append_len(edited, g_bytes_get_data(piece, NULL), (gssize)g_bytes_get_size(piece));
        copied = byte_offset(data, size, form, text, edits[i].end);
    }
    g_string_append_len(edited, data + copied, (gssize)(form->length - copied));
    return g_string_free_to_bytes(g_steal_pointer(&edited));
}

char *text_read(const char *path, const char *what, GError **error) {
    g_autoptr(GBytes) bytes = file_read(path, what, error);
    TextForm form;
    return bytes ? text_decode(bytes, path, &form, error) : NULL;
}

static bool is_space(const char *text) {
    const gunichar character = g_utf8_get_char(text);
    /* Byte-order marks and DOS's end-of-file mark turn up where files were joined. */
    return g_unichar_isspace(character) || character == 0x200b || character == 0xfeff ||
           character == 0x1a;
}

const char *text_skip_space(const char *text) {
    while (is_space(text)) {
        text = g_utf8_next_char(text);
    }
    return text;
}

char *text_trim(char *text) {
    const char *start = text_skip_space(text), *end = start + strlen(start);
    while (end > start && is_space(g_utf8_prev_char(end))) {
        end = g_utf8_prev_char(end);
    }
    memmove(text, start, (size_t)(end - start));
    text[end - start] = '\0';
    return text;
}

bool text_is_printable(const char *text) {
    while (*text && !g_unichar_iscntrl(g_utf8_get_char(text))) {
        text = g_utf8_next_char(text);
    }
    return !*text;
}

bool text_read_flag(const char *text, bool *flag) {
    static const char *const WORDS[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
    for (size_t i = 0; i < G_N_ELEMENTS(WORDS); i++) {
        if (g_ascii_strcasecmp(text, WORDS[i]) == 0) {
            *flag = i % 2;
            return true;
        }
    }
    return false;
}
