#include "table/header.h"

#include "base/limit.h"
#include "base/text.h"
#include "table/heading.h"

#include <string.h>

/* A heading in a spreadsheet may wrap over a few lines. */
enum { MAX_HEADER_LINES = 20 };

/* The best reading so far of some line as the header. */
typedef struct {
    GHashTable *required, *replicable; /* The names, folded. */
    bool freely;
    Record *record;
    char separator;
    size_t matches;
} Search;

static Record *read_line(const Search *self, const char *text, size_t line, char separator,
                         GStringChunk *store) {
    Record *record = record_read(&text, line, MAX_HEADER_LINES, separator, store);
    if (self->freely && separator == ' ') {
        heading_join_words(record, store);
    } else if (self->freely && strstr(record_cell(record, 0), ": ")) {
        record->cells->pdata[0] = (char *)text_skip_space(strstr(record_cell(record, 0), ": ") + 1);
    }
    return record;
}

/* The required name that `text` is, or NULL. */
static void *find_name(const Search *self, GHashTable *among, const char *text) {
    g_autofree char *folded = heading_fold(text);
    return g_hash_table_contains(among, folded) ? g_hash_table_lookup(self->required, folded)
                                                : NULL;
}

static void *find_freely(const Search *self, const char *text) {
    g_auto(Heading) heading = heading_parse(text);
    void *name = find_name(self, self->required, heading.name);
    return name || !heading.stem ? name : find_name(self, self->replicable, heading.stem);
}

static size_t count_matches(const Search *self, const Record *record) {
    g_autoptr(GHashTable) found = g_hash_table_new(NULL, NULL);
    for (size_t i = 0; i < record->cells->len; i++) {
        const char *text = heading_text(record, i);
        if (!*text) {
            continue;
        }
        void *name = self->freely ? find_freely(self, text) : find_name(self, self->required, text);
        if (name) {
            g_hash_table_add(found, name);
        }
    }
    return g_hash_table_size(found);
}

static bool is_complete(const Search *self) {
    return self->record && self->matches == g_hash_table_size(self->required);
}

static bool has_number(const Record *record) {
    for (size_t i = 0; i < record->cells->len; i++) {
        if (cell_is_numeric(record_cell(record, i))) {
            return true;
        }
    }
    return false;
}

static bool is_better(const Search *self, const Record *record, size_t matches) {
    if (!self->record || matches != self->matches) {
        return !self->record || matches > self->matches;
    }
    /* A title may name every column too; the header is the last line that does. */
    if (record->line != self->record->line && is_complete(self)) {
        return true;
    }
    const bool rival = record->line == self->record->line || !has_number(record);
    return rival && record->cells->len > self->record->cells->len;
}

static void search_lines(Search *self, const char *text, const char *separators,
                         GStringChunk *store) {
    g_autoptr(GStringChunk) scratch = g_string_chunk_new(1024);
    for (size_t line = 1; *text && line <= MAX_TITLE_LINES + 1; line++) {
        for (const char *separator = separators; *separator; separator++) {
            g_string_chunk_clear(scratch);
            g_autoptr(Record) record = read_line(self, text, line, *separator, scratch);
            const size_t matches = count_matches(self, record);
            if (is_complete(self) && line > self->record->line && *separator == self->separator &&
                matches == 0 && has_number(record)) {
                return;
            }
            /* Any prose splits at spaces, so only a full set of names counts there. */
            const bool eligible = *separator != ' ' || matches == g_hash_table_size(self->required);
            if (eligible && is_better(self, record, matches)) {
                record_free(self->record);
                self->record = read_line(self, text, line, *separator, store);
                self->separator = *separator;
                self->matches = matches;
            }
        }
        text += strcspn(text, "\n");
        text += *text != '\0';
    }
}

static GHashTable *names_to_find(const Table *table, bool freely, bool replicable) {
    GHashTable *names = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (size_t k = 0; k < table->required; k++) {
        g_auto(Heading) own = heading_parse(table->names[k]);
        if (!table->rules[k].optional && (!replicable || table->rules[k].replicable)) {
            g_hash_table_add(names, heading_fold(freely ? own.name : table->names[k]));
        }
    }
    return names;
}

bool header_find(Table *table, const char *text, bool freely) {
    g_autoptr(GHashTable) required = names_to_find(table, freely, false);
    g_autoptr(GHashTable) replicable = names_to_find(table, freely, true);
    Search search = {.required = required, .replicable = replicable, .freely = freely};
    /* Tabs come first so that in a single column, where all tie, a comma stays in its number. */
    search_lines(&search, text, "\t,;|", table->store);
    if (!is_complete(&search)) {
        search_lines(&search, text, " ", table->store);
    }
    g_assert(search.record);
    table->header = search.record;
    table->notation.separator = search.separator;
    if (search.separator == ' ' && g_str_equal(record_cell(table->header, 0), "#")) {
        g_ptr_array_remove_index(table->header->cells, 0);
    }
    return is_complete(&search);
}
