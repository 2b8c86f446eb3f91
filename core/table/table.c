#include "table/table.h"

bool table_refuse(const Table *self, size_t line, const char *cause, GError **error) {
    return refuse(error, NULL, "%s:%zu: %s", self->name, line, cause);
}

size_t table_count_numbers(const Table *self, const Record *record) {
    size_t numbers = 0;
    for (size_t k = 0; k < self->count; k++) {
        numbers += cell_is_numeric(record_cell(record, self->columns[k]));
    }
    return numbers;
}

bool table_wants(const Table *self, size_t column) {
    for (size_t k = 0; k < self->count; k++) {
        if (self->columns[k] == column) {
            return true;
        }
    }
    return false;
}

void table_free(Table *self) {
    if (!self) {
        return;
    }
    g_ptr_array_unref(self->rows);
    record_free(self->header);
    g_string_chunk_free(self->store);
    g_free(self->columns);
    g_free(self);
}

const char *table_cell(const Table *self, size_t row, size_t wanted) {
    const size_t column = self->columns[wanted];
    return column == NO_COLUMN ? "" : record_cell(self->rows->pdata[row], column + self->row_names);
}

char *table_place(const Table *self, size_t row) {
    return g_strdup_printf("%s:%zu", self->name, ((const Record *)self->rows->pdata[row])->line);
}

bool table_numbers(const Table *self, size_t row, char *const *names, size_t count, double *values,
                   GError **error) {
    for (size_t k = 0; k < count; k++) {
        const char *cell = table_cell(self, row, k);
        const CellKind kind = notation_read(&self->notation, cell, &values[k]);
        if (kind != CELL_NUMBER) {
            g_autofree char *place = table_place(self, row);
            return cell_refuse(cell, kind, names[k], place, error);
        }
    }
    return true;
}
