#include "table/heading.h"

#include "base/limit.h"
#include "base/text.h"

#include <string.h>

enum { LONGEST_HEADING = 4 * MAX_NAME_LENGTH, MOST_LABEL_WORDS = 3 };

/* Cuts "(unit)" or "[unit]" out of the text. Only a replicate's number may follow it. */
static char *take_unit(GString *text) {
    const char *open = strpbrk(text->str, "([");
    const char *close = open ? strrchr(open, *open == '(' ? ')' : ']') : NULL;
    if (!close || open == text->str || close[1 + strspn(close + 1, "._- 0123456789")]) {
        return NULL;
    }
    g_autofree char *unit = text_trim(g_strndup(open + 1, (size_t)(close - open - 1)));
    while (open > text->str && strchr(" _", open[-1])) {
        open--;
    }
    g_string_erase(text, open - text->str, close + 1 - open);
    return *unit ? g_steal_pointer(&unit) : NULL;
}

static char *with_underscores(const char *text) {
    GString *name = g_string_new(NULL);
    bool after_space = false;
    for (; *text; text = g_utf8_next_char(text)) {
        const gunichar character = g_utf8_get_char(text);
        const bool space = g_unichar_isspace(character);
        if (!space || !after_space) {
            g_string_append_unichar(
                name, space || character == '.' || character == '-' ? '_' : character);
        }
        after_space = space;
    }
    return g_string_free(name, FALSE);
}

Heading heading_parse(const char *text) {
    g_autoptr(GString) rest = g_string_new(strlen(text) > LONGEST_HEADING ? "" : text);
    /* East Asian keyboards give wide brackets. */
    g_string_replace(rest, "\uff08", "(", 0);
    g_string_replace(rest, "\uff09", ")", 0);
    Heading self = {.unit = take_unit(rest)};
    self.name = with_underscores(text_trim(rest->str));
    const char *last = strrchr(self.name, '_');
    if (last && last > self.name && g_ascii_isdigit(last[1]) &&
        g_ascii_string_to_unsigned(last + 1, 10, 0, G_MAXUINT32, &self.number, NULL)) {
        self.stem = g_strndup(self.name, (size_t)(last - self.name));
    }
    return self;
}

void heading_clear(Heading *self) {
    g_free(self->name);
    g_free(self->unit);
    g_free(self->stem);
}

const char *heading_text(const Record *header, size_t index) {
    const char *cell = record_cell(header, index);
    return index == 0 && *cell == '#' ? text_skip_space(cell + 1) : cell;
}

char *heading_fold(const char *text) {
    return g_utf8_casefold(text,
                           (gssize)(strlen(text) > (size_t)2 * MAX_NAME_LENGTH ? 0 : strlen(text)));
}

static bool has_open_bracket(const char *text) {
    int depth = 0;
    for (; *text; text++) {
        depth += (*text == '(' || *text == '[') - (*text == ')' || *text == ']');
    }
    return depth > 0;
}

void heading_join_words(Record *header, GStringChunk *store) {
    GPtrArray *cells = header->cells;
    for (guint i = 0; i < MOST_LABEL_WORDS && i + 1 < cells->len; i++) {
        if (g_str_has_suffix(cells->pdata[i], ":")) {
            g_ptr_array_remove_range(cells, 0, i + 1);
            break;
        }
    }
    guint kept = MIN(cells->len, 1);
    for (guint i = 1; i < cells->len; i++) {
        const char *word = cells->pdata[i], *before = cells->pdata[kept - 1];
        const bool is_number = *word && !word[strspn(word, "0123456789")];
        if (strlen(before) < LONGEST_HEADING &&
            (*word == '(' || *word == '[' || is_number || has_open_bracket(before))) {
            g_autofree char *joined = g_strconcat(before, " ", word, NULL);
            cells->pdata[kept - 1] = g_string_chunk_insert(store, joined);
        } else {
            cells->pdata[kept++] = (char *)word;
        }
    }
    g_ptr_array_set_size(cells, (gint)kept);
}

size_t heading_find(const char *text, const char *const *names, size_t count) {
    g_autofree char *folded = g_utf8_casefold(text, -1);
    size_t index = name_index(text, names, count);
    for (size_t i = 0; index == count && i < count; i++) {
        g_autofree char *other = g_utf8_casefold(names[i], -1);
        if (g_str_equal(folded, other)) {
            index = i;
        }
    }
    return index;
}
