#include "study/draft.h"

#include "base/file.h"

#include <math.h>
#include <string.h>

Draft draft_new(Study *study, const Table *table) {
    const Draft self = {.study = study,
                        .table = table,
                        .values = g_new(double, table->count),
                        .given = g_new0(bool, table->count),
                        .awaited = g_new0(bool, table->count),
                        .cells = g_new0(char *, table->header->cells->len)};
    for (size_t k = 0; k < table->count; k++) {
        self.values[k] = NAN;
    }
    return self;
}

void draft_clear(Draft *self) {
    for (guint i = 0; i < self->table->header->cells->len; i++) {
        g_free(self->cells[i]);
    }
    g_free(self->cells);
    g_free(self->values);
    g_free(self->given);
    g_free(self->awaited);
}

/* An exact match wins over one in another letter case. */
static size_t find_name(const char *word, const char *const *names, size_t count) {
    g_autofree char *folded = g_utf8_casefold(word, -1);
    size_t index = name_index(word, names, count);
    for (size_t i = 0; index == count && i < count; i++) {
        g_autofree char *other = g_utf8_casefold(names[i], -1);
        if (g_str_equal(folded, other)) {
            index = i;
        }
    }
    return index;
}

/* A spreadsheet would run text that starts like a formula. */
static char *as_plain_text(const char *text) {
    const bool is_formula = *text && strchr("=+-@", *text) && !cell_is_numeric(text);
    return g_strconcat(is_formula ? "'" : "", text, NULL);
}

static bool read_word(Draft *self, const char *word, const GPtrArray *names, GError **error) {
    if (!g_utf8_validate(word, -1, NULL) || strpbrk(word, "\r\n") ||
        strchr(word, UNFINISHED_MARK)) {
        return refuse(error, NULL, "'%s' must be one line of UTF-8 text", excerpt(word).text);
    }
    g_auto(GStrv) sides = g_strsplit(word, "=", 2);
    if (g_strv_length(sides) != 2 || !*text_trim(sides[0])) {
        return refuse(error, NULL, "expected NAME=VALUE, but found '%s'", excerpt(word).text);
    }
    const char *name = sides[0], *text = text_trim(sides[1]);
    const char *const *known = (const char *const *)names->pdata;
    const size_t index = find_name(name, known, names->len), ours = self->table->count;
    if (index == names->len) {
        return refuse_unknown(error, NULL, "column", name, known, names->len);
    }
    const size_t column = index < ours ? self->table->columns[index] : index - ours;
    if (column != NO_COLUMN && self->cells[column]) {
        return refuse(error, NULL, "%s is given twice", excerpt(name).text);
    }
    if (column != NO_COLUMN) {
        self->cells[column] = as_plain_text(text);
    }
    if (index < ours) {
        self->given[index] = true;
        self->awaited[index] = column_is_pending(self->study, index, text);
    }
    /* What is typed follows no file's notation. */
    return index >= ours ||
           column_read(self->study, index, &(Notation){0}, text, NULL, &self->values[index], error);
}

/* The study's columns, and then the file's; those in both are found among the first. */
static GPtrArray *known_names(const Draft *self) {
    const Table *table = self->table;
    g_autofree const char **ours = column_names(self->study);
    GPtrArray *names = g_ptr_array_new();
    for (size_t k = 0; k < table->count; k++) {
        g_ptr_array_add(names, (void *)ours[k]);
    }
    g_ptr_array_extend(names, table->header->cells, NULL, NULL);
    for (size_t k = 0; k < table->count; k++) {
        if (table->columns[k] != NO_COLUMN) {
            names->pdata[table->count + table->columns[k]] = (char *)"";
        }
    }
    return names;
}

bool draft_read(Draft *self, const char *const *words, GError **error) {
    g_autoptr(GPtrArray) names = known_names(self);
    for (; *words; words++) {
        if (!read_word(self, *words, names, error)) {
            return false;
        }
    }
    return true;
}

void draft_complete(Draft *self, const Row *row) {
    const size_t designs = self->study->space.count, step = step_column(self->study);
    for (size_t k = 0; k < step; k++) {
        const double old = k < designs ? row->design[k] : row->observed[k - designs];
        /* A cell that already says so keeps its spelling. */
        self->given[k] &= self->values[k] != old;
        if (!self->given[k]) {
            self->values[k] = old;
            self->awaited[k] = k >= designs && row->awaited[k - designs];
        }
    }
    if (!self->given[step]) {
        self->values[step] = (double)row->step;
    }
}

Row draft_row(const Draft *self, size_t number) {
    const size_t designs = self->study->space.count;
    return (Row){.step = (size_t)self->values[step_column(self->study)],
                 .design = self->values,
                 .observed = self->values + designs,
                 .number = number,
                 .awaited = self->awaited + designs};
}

/* Spells the study's columns as the file does: `all` of them, or those given. */
static void spell_cells(Draft *self, bool all) {
    const Table *table = self->table;
    for (size_t k = 0; k < table->count; k++) {
        if (table->columns[k] == NO_COLUMN) {
            continue;
        }
        char **cell = &self->cells[table->columns[k]];
        g_clear_pointer(cell, g_free);
        if (all || self->given[k]) {
            *cell = g_strdup(self->awaited[k] ? PENDING
                             : isnan(self->values[k])
                                 ? "NA"
                                 : notation_write(&table->notation, self->values[k]).text);
        }
    }
}

char *draft_line(Draft *self, size_t number) {
    const Table *table = self->table;
    const char separator = table->notation.separator;
    spell_cells(self, true);
    GString *line = g_string_new(NULL);
    if (table->row_names) {
        g_string_printf(line, "\"%zu\"%c", number, separator);
    }
    for (guint i = 0; i < table->header->cells->len; i++) {
        if (i > 0) {
            g_string_append_c(line, separator);
        }
        record_write_cell(line, self->cells[i] ? self->cells[i] : "", separator);
    }
    return g_string_free(g_string_append_c(line, '\n'), FALSE);
}

GArray *draft_edits(Draft *self, const char *text, size_t number, GStringChunk *store) {
    const Table *table = self->table;
    const char separator = table->notation.separator;
    g_autoptr(GArray) spans = record_spans(table->rows->pdata[number - 1], separator);
    GArray *edits = g_array_new(FALSE, FALSE, sizeof(TextEdit));
    size_t present = spans->len;
    spell_cells(self, false);
    for (size_t i = 0; i < table->header->cells->len; i++) {
        if (!self->cells[i]) {
            continue;
        }
        const size_t index = i + table->row_names;
        const CellSpan span = g_array_index(spans, CellSpan, MIN(index, spans->len - 1));
        g_autoptr(GString) cell = g_string_new(NULL);
        /* A row may stop short of the header. */
        for (; present <= index; present++) {
            g_string_append_c(cell, separator);
            record_write_cell(cell, present < index ? "" : self->cells[i], separator);
        }
        if (index < spans->len) {
            record_write_cell(cell, self->cells[i], separator);
        }
        const TextEdit edit = {(size_t)((index < spans->len ? span.start : span.end) - text),
                               (size_t)(span.end - text), g_string_chunk_insert(store, cell->str)};
        g_array_append_val(edits, edit);
    }
    return edits;
}
