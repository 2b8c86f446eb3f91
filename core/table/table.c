#include "table/table.h"

bool table_refuse(const Table *self, size_t line, const char *cause, GError **error) {
    return refuse(error, NULL, "%s:%zu: %s", self->name, line, cause);
}

bool table_knows(const Table *self, const Use *use, const char *cell) {
    const ColumnRule *rule = use ? &self->rules[use->wanted] : NULL;
    return rule && rule->knows && rule->knows(rule->context, cell);
}

size_t table_count_needed(const Table *self) {
    size_t needed = 0;
    for (size_t k = 0; k < self->required; k++) {
        needed += !self->rules[k].optional;
    }
    return needed;
}

size_t table_count_numbers(const Table *self, const Record *record) {
    size_t numbers = 0;
    for (size_t i = 0; i < self->uses->len; i++) {
        const char *cell = record_cell(record, table_use(self, i)->column);
        numbers += cell_is_numeric(cell) || table_knows(self, table_use(self, i), cell);
    }
    return numbers;
}

const Use *table_wants(const Table *self, size_t column) {
    for (size_t i = 0; i < self->uses->len; i++) {
        if (table_use(self, i)->column == column) {
            return table_use(self, i);
        }
    }
    return NULL;
}

void table_free(Table *self) {
    if (!self) {
        return;
    }
    g_ptr_array_unref(self->rows);
    record_free(self->header);
    g_string_chunk_free(self->store);
    g_free(self->columns);
    g_free(self->names);
    g_free(self->rules);
    g_array_unref(self->uses);
    g_ptr_array_unref(self->notes);
    g_free(self);
}

const char *table_cell(const Table *self, size_t row, size_t wanted) {
    return table_cell_at(self, row, self->columns[wanted]);
}

const char *table_cell_at(const Table *self, size_t row, size_t column) {
    return column == NO_COLUMN ? "" : record_cell(self->rows->pdata[row], column + self->row_names);
}

char *table_place(const Table *self, size_t row) {
    return g_strdup_printf("%s:%zu", self->name, ((const Record *)self->rows->pdata[row])->line);
}
