#include "table/alignment.h"

#include <string.h>

void table_drop_label(Table *self) {
    const size_t width = self->header->cells->len;
    bool labelled = self->rows->len > 0 && g_str_has_suffix(record_cell(self->header, 0), ":") &&
                    !table_wants(self, 0) && table_wants(self, width - 1);
    for (guint i = 0; labelled && i < self->rows->len; i++) {
        const Record *row = self->rows->pdata[i];
        labelled = row->cells->len == width - 1 && self->notation.separator != ' ';
    }
    if (!labelled || !cell_is_numeric(record_cell(self->rows->pdata[0], 0))) {
        return;
    }
    g_ptr_array_remove_index(self->header->cells, 0);
    for (size_t i = 0; i < self->uses->len; i++) {
        table_use(self, i)->column--;
    }
    for (size_t k = 0; k < self->count; k++) {
        self->columns[k] -= self->columns[k] != NO_COLUMN;
    }
}

/* When every row is one cell longer than the header, that cell is a row name before the others or
 * a note after them. */
static bool detect_row_names(Table *self, GError **error) {
    const size_t width = self->header->cells->len;
    bool numbered = true, ends_in_number = false, ends_empty = true;
    for (guint i = 0; i < self->rows->len; i++) {
        const Record *row = self->rows->pdata[i];
        if (row->cells->len != width + 1) {
            return true;
        }
        numbered &=
            g_ascii_string_to_unsigned(record_cell(row, 0), 10, i + 1, i + 1, NULL, NULL) != 0;
        ends_in_number |= cell_is_numeric(record_cell(row, width));
        ends_empty &= !*record_cell(row, width);
    }
    if (ends_empty) {
        return true;
    }
    const Record *first = self->rows->pdata[0];
    const bool quoted = *first->start == '"';
    size_t quotes = 0;
    for (const char *next = first->start; *next && *next != '\n'; next++) {
        quotes += *next == '"';
    }
    const Use *leading = table_wants(self, 0);
    if (leading && self->rules[leading->wanted].textual) {
        self->row_names = table_knows(self, leading, record_cell(first, 1));
    } else if (table_knows(self, leading, record_cell(first, 0))) {
        self->row_names = false;
    } else if (!cell_is_numeric(record_cell(first, 0))) {
        self->row_names = ends_in_number || table_wants(self, 0);
    } else if (quoted && quotes < 2 * (width + 1)) {
        self->row_names = !strpbrk(record_cell(first, 0), ".,");
    } else {
        self->row_names = numbered && ends_in_number && (quoted || self->notation.separator != ',');
    }
    if (numbered && self->rows->len > 1 && !self->row_names) {
        return table_refuse(
            self, self->header->line,
            "each row has one cell more than the header, which is ambiguous: the first "
            "may be a row number; name every column",
            error);
    }
    return true;
}

/* A number that belongs to no column means that the row was split in the wrong places. */
static bool check_width(const Table *self, const Record *row, size_t shortest, GError **error) {
    const size_t width = self->header->cells->len + self->row_names;
    const char separator = self->notation.separator;
    /* A decimal comma can also push a number into the notes, and the note off the end. */
    const bool overflows = *record_cell(row, width) || row->cells->len > MAX(width, shortest);
    const bool shifted = separator == ',' && overflows &&
                         !table_wants(self, self->header->cells->len - 1) &&
                         cell_is_numeric(record_cell(row, width - 1));
    if (shifted || cell_is_numeric(record_cell(row, width))) {
        return refuse(error, NULL, "%s:%zu: the row has %u cells but the header has %zu; %s",
                      self->name, row->line, row->cells->len, width,
                      separator == ',' ? "write decimals with a point, or name every column"
                                       : "name every column");
    }
    if (separator == ' ' && row->cells->len < width) {
        return table_refuse(self, row->line, "the row is short of cells; write NA for an empty one",
                            error);
    }
    if (row->cells->len < width && table_count_numbers(self, row) == 0 &&
        g_regex_match_simple("[,;\t]\\s*[-+.]?\\d.*[,;\t]\\s*[-+.]?\\d", record_cell(row, 0), 0,
                             0)) {
        return table_refuse(self, row->line, "the row does not use the header's separator", error);
    }
    return true;
}

/* A spreadsheet's total looks like a measurement. A label that recurs is only a category. */
static bool check_for_summary(const Table *self, const char *label, GError **error) {
    guint found = 0, count = 0;
    for (guint i = 0; i < self->rows->len; i++) {
        const char *cell = record_cell(self->rows->pdata[i], 0);
        const size_t length = strlen(label);
        if (!g_ascii_strncasecmp(cell, label, length) &&
            !cell[length + strspn(cell + length, "s:")]) {
            found = i;
            count++;
        }
    }
    if (count != 1 || found < 2 || table_count_numbers(self, self->rows->pdata[found]) == 0) {
        return true;
    }
    g_autofree char *place = table_place(self, found);
    return refuse(error, place,
                  "'%s' looks like a summary of the rows above; remove the row, or "
                  "relabel it if it is a measurement",
                  excerpt(record_cell(self->rows->pdata[found], 0)).text);
}

bool table_align(Table *self, GError **error) {
    static const char *const summaries[] = {"total",   "grand total", "subtotal", "sum", "mean",
                                            "average", "avg",         "median",   "sd",  "stdev"};
    if (!detect_row_names(self, error)) {
        return false;
    }
    size_t shortest = SIZE_MAX;
    for (guint i = 0; i < self->rows->len; i++) {
        shortest = MIN(shortest, ((const Record *)self->rows->pdata[i])->cells->len);
    }
    for (guint i = 0; i < self->rows->len; i++) {
        if (!check_width(self, self->rows->pdata[i], shortest, error)) {
            return false;
        }
    }
    const Use *leading = self->row_names ? NULL : table_wants(self, 0);
    const bool named = leading && self->rules[leading->wanted].textual;
    for (size_t i = 0; !named && i < G_N_ELEMENTS(summaries); i++) {
        if (!check_for_summary(self, summaries[i], error)) {
            return false;
        }
    }
    return true;
}
