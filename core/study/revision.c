#include "study/revision.h"

#include "study/design_cell.h"

static int compare_rows(const void *left, const void *right, G_GNUC_UNUSED void *context) {
    return (GPOINTER_TO_SIZE(left) > GPOINTER_TO_SIZE(right)) -
           (GPOINTER_TO_SIZE(left) < GPOINTER_TO_SIZE(right));
}

Revision revision_new(Sheet *sheet) {
    return (Revision){sheet, g_tree_new_full(compare_rows, NULL, NULL, g_free)};
}

void revision_clear(Revision *self) {
    g_tree_unref(self->rows);
}

void revision_set_text(Revision *self, size_t row, size_t column, const char *text) {
    const Table *table = self->sheet->table;
    if (column == NO_COLUMN) {
        return;
    }
    const char **cells = g_tree_lookup(self->rows, GSIZE_TO_POINTER(row));
    if (!cells) {
        cells = g_new0(const char *, table->header->cells->len);
        g_tree_insert(self->rows, GSIZE_TO_POINTER(row), cells);
    }
    cells[column] = g_string_chunk_insert_const(table->store, text);
}

size_t revision_add_row(Revision *self) {
    Sheet *sheet = self->sheet;
    const Table *table = sheet->table;
    const size_t row = sheet->rows->len;
    const SheetRow own = {0, row};
    g_array_append_val(sheet->rows, own);
    for (size_t k = 0; k < sheet->study->space.count; k++) {
        g_array_append_vals(sheet->designs, &(double){NAN}, 1);
    }
    /* NONMEM wants a dot for nothing. */
    const bool dotted = doses_are_flagged(&sheet->doses);
    for (size_t i = 0; i < table->header->cells->len; i++) {
        revision_set_text(self, row, i, dotted ? "." : "");
    }
    for (size_t i = 0; !dotted && i < table->uses->len; i++) {
        revision_set_text(self, row, table_use(table, i)->column, "NA");
    }
    for (size_t i = 0; i < DOSE_FLAGS; i++) {
        revision_set_text(self, row, sheet->doses.flags[i], "0");
    }
    return row;
}

void revision_set_design(Revision *self, size_t row, const double *design, size_t step) {
    const Sheet *sheet = self->sheet;
    const Table *table = sheet->table;
    const Space *space = &sheet->study->space;
    for (size_t k = 0; k < space->count; k++) {
        if (sheet_design(sheet, row)[k] != design[k]) {
            g_autofree char *text =
                design_cell_text(&space->variables[k], &table->notation, design[k]);
            revision_set_text(self, row, table->columns[k], text);
            sheet_design(sheet, row)[k] = design[k];
        }
    }
    if (sheet_row(sheet, row)->step != step) {
        revision_set_text(self, row, table->columns[step_column(sheet->study)],
                          number_text((double)step).text);
        sheet_row(sheet, row)->step = step;
    }
}

void revision_set_cell(Revision *self, SheetCell *old, SheetCell cell, const char *text) {
    const Sheet *sheet = self->sheet;
    const Study *study = sheet->study;
    if (old && readings_are_equal(old->reading, cell.reading)) {
        return;
    }
    const bool dotted = doses_are_flagged(&sheet->doses) && reading_is_missing(cell.reading);
    revision_set_text(self, cell.row, cell.column, dotted ? "." : text);
    if (old) {
        *old = cell;
        return;
    }
    g_array_append_val(sheet->cells, cell);
    if (study->long_format) {
        const char *name = study->outputs.names[cell.output], *unit = study_unit(study, name);
        g_autofree char *unit_cell = cell_of_text(unit ? unit : "");
        revision_set_text(self, cell.row, sheet->table->columns[names_column(study)], name);
        revision_set_text(self, cell.row, unit ? sheet->unit_column : NO_COLUMN, unit_cell);
    }
}

static void add_edits(const Table *table, const char *text, size_t row, const char *const *cells,
                      GArray *edits) {
    const char separator = table->notation.separator;
    g_autoptr(GArray) spans = record_spans(table->rows->pdata[row], separator);
    size_t present = spans->len;
    for (size_t i = 0; i < table->header->cells->len; i++) {
        if (!cells[i]) {
            continue;
        }
        const size_t index = i + table->row_names;
        const CellSpan span = g_array_index(spans, CellSpan, MIN(index, spans->len - 1));
        g_autoptr(GString) cell = g_string_new(NULL);
        /* A row may stop short of the header. */
        for (; present <= index; present++) {
            g_string_append_c(cell, separator);
            record_write_cell(cell, present < index ? "" : cells[i], separator);
        }
        if (index < spans->len) {
            record_write_cell(cell, cells[i], separator);
        }
        const TextEdit edit = {(size_t)((index < spans->len ? span.start : span.end) - text),
                               (size_t)(span.end - text),
                               g_string_chunk_insert(table->store, cell->str)};
        g_array_append_val(edits, edit);
    }
}

GArray *revision_edits(const Revision *self, const char *text) {
    const Table *table = self->sheet->table;
    GArray *edits = g_array_new(FALSE, FALSE, sizeof(TextEdit));
    for (GTreeNode *node = g_tree_node_first(self->rows); node; node = g_tree_node_next(node)) {
        const size_t row = GPOINTER_TO_SIZE(g_tree_node_key(node));
        if (row < table->rows->len) {
            add_edits(table, text, row, g_tree_node_value(node), edits);
        }
    }
    return edits;
}

char *revision_lines(const Revision *self) {
    const Table *table = self->sheet->table;
    const char separator = table->notation.separator;
    GString *lines = g_string_new(NULL);
    for (size_t row = table->rows->len; row < self->sheet->rows->len; row++) {
        const char *const *cells = g_tree_lookup(self->rows, GSIZE_TO_POINTER(row));
        if (table->row_names) {
            g_string_append_printf(lines, "\"%zu\"%c", row + 1, separator);
        }
        for (size_t i = 0; i < table->header->cells->len; i++) {
            record_write_cell(lines, cells[i], separator);
            g_string_append_c(lines, i + 1 < table->header->cells->len ? separator : '\n');
        }
    }
    return g_string_free(lines, FALSE);
}

static int compare_cells(const void *left, const void *right) {
    const SheetCell *a = left, *b = right;
    return a->row != b->row ? (a->row > b->row) - (a->row < b->row)
                            : (a->column > b->column) - (a->column < b->column);
}

/* Those that are not missing, in the file's order. */
static GArray *cells_in_order(const Sheet *sheet) {
    GArray *cells = g_array_new(FALSE, FALSE, sizeof(SheetCell));
    for (size_t i = 0; i < sheet->cells->len; i++) {
        if (!reading_is_missing(sheet_cell(sheet, i)->reading)) {
            g_array_append_vals(cells, sheet_cell(sheet, i), 1);
        }
    }
    g_array_sort(cells, compare_cells);
    return cells;
}

bool revision_holds(const Revision *self, const Sheet *after) {
    const Sheet *meant = self->sheet;
    g_autoptr(GArray) ours = cells_in_order(meant);
    g_autoptr(GArray) theirs = cells_in_order(after);
    bool same = meant->rows->len == after->rows->len && ours->len == theirs->len;
    for (size_t i = 0; same && i < ours->len; i++) {
        const SheetCell *a = &g_array_index(ours, SheetCell, i),
                        *b = &g_array_index(theirs, SheetCell, i);
        same = a->row == b->row && a->output == b->output &&
               readings_are_equal(a->reading, b->reading) &&
               (!sheet_has_steps(meant) ||
                sheet_row(meant, a->row)->step == sheet_row(after, a->row)->step);
        for (size_t k = 0; same && k < meant->study->space.count; k++) {
            same = sheet_design(meant, a->row)[k] == sheet_design(after, a->row)[k];
        }
    }
    return same;
}
