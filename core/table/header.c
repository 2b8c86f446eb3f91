#include "table/header.h"

#include "base/limit.h"
#include "base/text.h"

#include <string.h>

/* A heading in a spreadsheet may wrap over a few lines. */
enum { MAX_HEADER_LINES = 20 };

/* NumPy puts a comment mark before the header. */
static const char *heading(const Record *record, size_t index) {
    const char *cell = record_cell(record, index);
    return index == 0 && *cell == '#' ? text_skip_space(cell + 1) : cell;
}

static char *fold(const char *name) {
    return g_utf8_casefold(name,
                           (gssize)(strlen(name) > (size_t)2 * MAX_NAME_LENGTH ? 0 : strlen(name)));
}

/* The best reading so far of some line as the header. */
typedef struct {
    GHashTable *required; /* The names, folded. */
    Record *record;
    char separator;
    size_t matches;
} Search;

static size_t count_matches(const Search *self, const Record *record) {
    g_autoptr(GHashTable) found = g_hash_table_new(NULL, NULL);
    for (size_t i = 0; i < record->cells->len; i++) {
        if (!*heading(record, i)) {
            continue;
        }
        g_autofree char *folded = fold(heading(record, i));
        void *name = g_hash_table_lookup(self->required, folded);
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
            const char *next = text;
            g_string_chunk_clear(scratch);
            g_autoptr(Record) record =
                record_read(&next, line, MAX_HEADER_LINES, *separator, scratch);
            const size_t matches = count_matches(self, record);
            if (is_complete(self) && line > self->record->line && *separator == self->separator &&
                matches == 0 && has_number(record)) {
                return;
            }
            /* Any prose splits at spaces, so only a full set of names counts there. */
            const bool eligible = *separator != ' ' || matches == g_hash_table_size(self->required);
            if (eligible && is_better(self, record, matches)) {
                next = text;
                record_free(self->record);
                self->record = record_read(&next, line, MAX_HEADER_LINES, *separator, store);
                self->separator = *separator;
                self->matches = matches;
            }
        }
        text += strcspn(text, "\n");
        text += *text != '\0';
    }
}

/* Gives each name the columns that spell it exactly, or else those left that differ in case. */
static bool assign_columns(Table *table, const Wanted *wanted, const char *place, GError **error) {
    const Record *header = table->header;
    g_autoptr(GHashTable) exact = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GHashTable) loose = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (size_t k = 0; k < wanted->count; k++) {
        g_hash_table_insert(exact, (void *)wanted->names[k], &table->columns[k]);
    }
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < header->cells->len; i++) {
            size_t *column = g_hash_table_lookup(exact, heading(header, i));
            if (pass == 1) {
                g_autofree char *folded = fold(heading(header, i));
                column = column ? NULL : g_hash_table_lookup(loose, folded);
            }
            if (column && *column != NO_COLUMN) {
                return refuse(error, place, "columns %zu and %zu are both '%s'; rename one",
                              *column + 1, i + 1, wanted->names[column - table->columns]);
            }
            if (column) {
                *column = i;
            }
        }
        for (size_t k = wanted->count; pass == 0 && k-- > 0;) {
            if (table->columns[k] == NO_COLUMN) {
                g_hash_table_insert(loose, fold(wanted->names[k]), &table->columns[k]);
            }
        }
    }
    return true;
}

static bool refuse_missing(const Table *table, const char *name, const char *place,
                           GError **error) {
    const Record *header = table->header;
    g_autoptr(GPtrArray) spare = g_ptr_array_copy(header->cells, NULL, NULL);
    for (size_t k = 0; k < table->count; k++) {
        if (table->columns[k] != NO_COLUMN) {
            spare->pdata[table->columns[k]] = (char *)"";
        }
    }
    const size_t nearest = name_nearest(name, (const char *const *)spare->pdata, spare->len);
    if (nearest < spare->len) {
        return refuse(error, place, "there is no column '%s'; if '%s' is meant, rename it", name,
                      excerpt(record_cell(header, nearest)).text);
    }
    g_autofree char *line = g_strndup(header->start, strcspn(header->start, "\n"));
    return refuse(error, place, "there is no column '%s' in the header '%s'", name,
                  excerpt(line).text);
}

bool header_find(Table *table, const char *text, const Wanted *wanted, GError **error) {
    g_autoptr(GHashTable) required = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (size_t k = 0; k < wanted->required; k++) {
        g_hash_table_add(required, fold(wanted->names[k]));
    }
    Search search = {.required = required};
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

    g_autofree char *place = g_strdup_printf("%s:%zu", table->name, table->header->line);
    if (!assign_columns(table, wanted, place, error)) {
        return false;
    }
    for (size_t k = 0; k < wanted->required; k++) {
        if (table->columns[k] == NO_COLUMN) {
            return refuse_missing(table, wanted->names[k], place, error);
        }
    }
    return true;
}
