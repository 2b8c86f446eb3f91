#include "study/sheet.h"

#include "study/design_cell.h"
#include "study/long_format.h"

static bool read_cell(Sheet *self, SheetCell cell, const char *place, GError **error) {
    const Outputs *outputs = &self->study->outputs;
    if (!output_cell_read(&outputs->each[cell.output], outputs->names[cell.output],
                          &self->table->notation, table_cell_at(self->table, cell.row, cell.column),
                          place, &cell.reading, error)) {
        return false;
    }
    if (cell.reading.value == 0) {
        doses_doubt(&self->doses, self->table, cell.row, place);
    }
    if (self->study->long_format || !reading_is_missing(cell.reading)) {
        g_array_append_val(self->cells, cell);
    }
    return true;
}

static bool read_wide_cells(Sheet *self, guint row, const char *place, GError **error) {
    const size_t designs = self->study->space.count;
    for (size_t i = 0; i < self->table->uses->len; i++) {
        const Use *use = table_use(self->table, i);
        const SheetCell cell = {.row = row,
                                .column = (guint)use->column,
                                .output = (guint)(use->wanted - designs),
                                .replicate = (guint)use->replicate};
        if (use->wanted >= designs && use->wanted < step_column(self->study) &&
            !read_cell(self, cell, place, error)) {
            return false;
        }
    }
    return true;
}

/* A row that `measures` nothing may leave them out. */
static bool read_settings(Sheet *self, size_t row, bool measures, const char *place,
                          GError **error) {
    const Space *space = &self->study->space;
    const Table *table = self->table;
    for (size_t k = 0; k < space->count; k++) {
        const char *cell = table_cell(table, row, k);
        if (!design_cell_read(&space->variables[k], space->names[k], &table->notation, cell, place,
                              &sheet_design(self, row)[k],
                              measures || !cell_is_missing(cell) ? error : NULL) &&
            (measures || !cell_is_missing(cell))) {
            return false;
        }
    }
    const char *step = table_cell(table, row, step_column(self->study));
    return !sheet_has_steps(self) || (!measures && cell_is_missing(step)) ||
           step_cell_read(&table->notation, step, place, &sheet_row(self, row)->step, error);
}

/* Done cell by cell, so that a mistake is reported at its own line. */
static bool check_cells(Sheet *self, size_t first, const char *place, GError **error) {
    Outputs *outputs = &self->study->outputs;
    for (size_t i = first; i < self->cells->len; i++) {
        const SheetCell *cell = sheet_cell(self, i);
        if (!reading_check(cell->reading, outputs, cell->output, sheet_design(self, cell->row),
                           place, error)) {
            return false;
        }
    }
    return true;
}

static bool read_row(Sheet *self, OutputNames *names, guint row, GError **error) {
    const Study *study = self->study;
    g_autofree char *place = table_place(self->table, row);
    const size_t first = self->cells->len;
    size_t output = 0;
    bool flagged = false;
    if (!doses_read(&self->doses, self->table, row, place, &flagged, error) ||
        (!flagged && study->long_format && !output_names_read(names, row, place, &output, error))) {
        return false;
    }
    if (flagged || output == NO_OUTPUT) {
        return true;
    }
    const SheetCell cell = {.row = row,
                            .column = (guint)self->table->columns[values_column(study)],
                            .output = (guint)output};
    if (!(study->long_format ? read_cell(self, cell, place, error)
                             : read_wide_cells(self, row, place, error))) {
        return false;
    }
    const bool measures =
        self->cells->len > first && !reading_is_missing(sheet_cell(self, first)->reading);
    return read_settings(self, row, measures, place, error) &&
           check_cells(self, first, place, error);
}

Sheet *sheet_parse(Study *study, const char *text, const char *name, GError **error) {
    Table *table = columns_parse(study, text, name, error);
    if (!table) {
        return NULL;
    }
    g_auto(OutputNames) names = output_names_new(study, table);
    g_autoptr(Sheet) self = g_new(Sheet, 1);
    *self = (Sheet){.study = study,
                    .table = table,
                    .doses = doses_find(study, table),
                    .unit_column = study->long_format ? names.unit_column : NO_COLUMN,
                    .rows = g_array_new(FALSE, FALSE, sizeof(SheetRow)),
                    .designs = g_array_new(FALSE, FALSE, sizeof(double)),
                    .cells = g_array_new(FALSE, FALSE, sizeof(SheetCell))};
    for (guint row = 0; row < table->rows->len; row++) {
        const SheetRow own = {sheet_has_steps(self) ? 0 : row + 1, row};
        g_array_append_val(self->rows, own);
        for (size_t k = 0; k < study->space.count; k++) {
            g_array_append_vals(self->designs, &(double){NAN}, 1);
        }
        if (!read_row(self, &names, row, error)) {
            return NULL;
        }
        self->last_step = MAX(self->last_step, sheet_row(self, row)->step);
    }
    if (study->long_format && names.ignored > 0 && self->cells->len == 0) {
        g_autofree char *hint =
            name_hint("", (const char *const *)study->outputs.names, study->outputs.count);
        refuse(error, name, "no row's %s is one of the study's outputs%s", study->long_format[0],
               hint);
        return NULL;
    }
    return g_steal_pointer(&self);
}

void sheet_free(Sheet *self) {
    if (self) {
        table_free(self->table);
        g_array_unref(self->rows);
        g_array_unref(self->designs);
        g_array_unref(self->cells);
        g_free(self->doubtful_place);
        g_free(self);
    }
}
