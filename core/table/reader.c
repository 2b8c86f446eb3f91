#include "table/reader.h"

#include "base/limit.h"
#include "base/text.h"
#include "table/alignment.h"
#include "table/header.h"
#include "table/matching.h"
#include "table/unit.h"

#include <string.h>

/* The first of `count` lines that would make a row of data if it stood alone; 0 if none would. */
static size_t find_stray_row(const Table *self, const char *text, size_t line, size_t count) {
    g_autoptr(GStringChunk) store = g_string_chunk_new(256);
    for (size_t i = 0; i < count; i++) {
        g_autoptr(Record) record = record_read(&text, line + i, 1, self->notation.separator, store);
        if (table_count_numbers(self, record) >= MIN(table_count_needed(self), 2)) {
            return record->line;
        }
    }
    return 0;
}

static bool is_repeated_header(const Table *self, const Record *record) {
    const size_t length = strcspn(self->header->start, "\n");
    if (strncmp(record->start, self->header->start, length) == 0 &&
        strchr("\n", record->start[length])) {
        return true;
    }
    for (size_t i = 0; i < self->header->cells->len; i++) {
        if (g_ascii_strcasecmp(record_cell(record, i), record_cell(self->header, i)) != 0) {
            return false;
        }
    }
    return true;
}

static bool is_blank(const Record *record) {
    for (size_t i = 0; i < record->cells->len; i++) {
        if (*record_cell(record, i)) {
            return false;
        }
    }
    return true;
}

/* "#3" may also label a sample, and "#N/A" and "#DIV/0!" are a spreadsheet's values. */
static bool is_comment(const Table *self, const Record *record) {
    const char *first = record_cell(record, 0);
    if (*first != '#' || table_knows(self, table_wants(self, 0), first)) {
        return false;
    }
    const bool is_value = first[strspn(first, "#/!?0ABCDEFGHIJKLMNOPQRSTUVWXYZ")] == '\0' &&
                          (g_ascii_isupper(first[1]) || first[1] == '#');
    return table_count_numbers(self, record) == 0 || (table_wants(self, 0) && !is_value);
}

static bool read_rows(Table *self, size_t most_rows, GError **error) {
    const char *text = self->header->start;
    size_t line = self->header->line, cells = 0;
    while (*text) {
        g_autoptr(Record) record =
            record_read(&text, line, SIZE_MAX, self->notation.separator, self->store);
        const char *second_line =
            record->start + strcspn(record->start, "\n") + (record->lines > 1);
        if (record->unclosed || find_stray_row(self, second_line, line + 1, record->lines - 1)) {
            return table_refuse(self, line,
                                "a quote opens here and swallows the rows below; close it", error);
        }
        line += record->lines;
        if (is_blank(record) || is_repeated_header(self, record) || is_comment(self, record)) {
            continue;
        }
        cells += MAX(record->cells->len, self->uses->len);
        if (self->rows->len == most_rows || cells > MAX_CELLS) {
            return refuse(error, self->name, "the file is over the limit of %zu rows or %d cells",
                          most_rows, MAX_CELLS);
        }
        g_ptr_array_add(self->rows, g_steal_pointer(&record));
    }
    return true;
}

static bool has_value(const Table *self, size_t row) {
    for (size_t i = 0; i < self->uses->len; i++) {
        const Use *use = table_use(self, i);
        const char *cell = table_cell_at(self, row, use->column);
        if (use->wanted < self->required && !self->rules[use->wanted].optional &&
            (!cell_is_missing(cell) || table_knows(self, use, cell))) {
            return true;
        }
    }
    return false;
}

/* Drops the rows that hold only notes, and learns the notation from the rest. */
static void sift_rows(Table *self) {
    guint kept = 0;
    for (guint i = 0; i < self->rows->len; i++) {
        void *row = self->rows->pdata[i];
        if (!has_value(self, i)) {
            continue;
        }
        for (size_t u = 0; u < self->uses->len; u++) {
            if (!self->rules[table_use(self, u)->wanted].textual) {
                notation_learn(&self->notation, table_cell_at(self, i, table_use(self, u)->column));
            }
        }
        self->rows->pdata[i] = self->rows->pdata[kept];
        self->rows->pdata[kept++] = row;
    }
    g_ptr_array_set_size(self->rows, (gint)kept);
}

static bool check_title(const Table *self, const char *text, GError **error) {
    const size_t line = find_stray_row(self, text, 1, self->header->line - 1);
    return !line ||
           table_refuse(self, line,
                        "this row of numbers is above the header; move it below, or remove it",
                        error);
}

static bool check_length(const Table *self, const char *text, GError **error) {
    size_t lines = 0;
    for (; *text; text++) {
        lines += *text == '\n';
    }
    return lines <= MAX_TABLE_LINES ||
           refuse(error, self->name, "the file is over the limit of %d lines", MAX_TABLE_LINES);
}

static Table *table_new(const char *name, const Wanted *wanted) {
    Table *self = g_new(Table, 1);
    *self = (Table){.name = name,
                    .store = g_string_chunk_new(4096),
                    .notation.separator = ',',
                    .columns = g_new(size_t, wanted->count),
                    .count = wanted->count,
                    .required = wanted->required,
                    .names = g_memdup2(wanted->names, wanted->count * sizeof(char *)),
                    .rules = g_new0(ColumnRule, wanted->count),
                    .uses = g_array_new(FALSE, FALSE, sizeof(Use)),
                    .replicates = 1,
                    .notes = g_ptr_array_new_with_free_func(g_free),
                    .rows = g_ptr_array_new_with_free_func((GDestroyNotify)record_free)};
    for (size_t k = 0; k < wanted->count; k++) {
        self->columns[k] = NO_COLUMN;
        self->rules[k] = wanted->rules ? wanted->rules[k] : (ColumnRule){0};
    }
    return self;
}

static bool read_below_header(Table *self, const char *text, const Wanted *wanted, size_t most_rows,
                              GError **error) {
    if (!table_match_columns(self, wanted->declared, error) || !check_title(self, text, error) ||
        !read_rows(self, most_rows, error)) {
        return false;
    }
    table_drop_label(self);
    if (!table_take_units(self, error) || !table_align(self, error)) {
        return false;
    }
    sift_rows(self);
    return true;
}

Table *table_parse(const char *text, const char *name, const Wanted *wanted, GError **error) {
    return table_parse_up_to(text, name, wanted, MAX_ROWS, error);
}

Table *table_parse_up_to(const char *text, const char *name, const Wanted *wanted, size_t most_rows,
                         GError **error) {
    g_autoptr(Table) plain = table_new(name, wanted);
    if (!*text_skip_space(text)) {
        return g_steal_pointer(&plain);
    }
    if (!check_length(plain, text, error)) {
        return NULL;
    }
    /* A line with the bare names is the header. But a title, or headings with units, have them too
     * once they are split at their spaces, so that must also make sense of the rows. */
    g_autoptr(GError) cause = NULL;
    const bool found = header_find(plain, text, false);
    const bool read = found && read_below_header(plain, text, wanted, most_rows, &cause);
    if (!found || (plain->notation.separator == ' ' && (!read || plain->rows->len == 0))) {
        g_autoptr(Table) other = table_new(name, wanted);
        const bool also_found = header_find(other, text, true);
        if (!found || (also_found && (other->header->line != plain->header->line ||
                                      other->header->cells->len != plain->header->cells->len ||
                                      other->notation.separator != ' '))) {
            return read_below_header(other, text, wanted, most_rows, error)
                       ? g_steal_pointer(&other)
                       : NULL;
        }
    }
    if (!read) {
        g_propagate_error(error, g_steal_pointer(&cause));
    }
    return read ? g_steal_pointer(&plain) : NULL;
}
