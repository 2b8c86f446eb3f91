#include "study/columns.h"
#include "study/limit.h"

#include <math.h>

static void row_free(void *pointer) {
    Row *self = pointer;
    g_free(self->design);
    g_free(self->observed);
    g_free(self->place);
    g_free(self);
}

Dataset *dataset_new(const Study *study) {
    Dataset *self = g_new(Dataset, 1);
    *self = (Dataset){.designs = study->space.count,
                      .outputs = study->outputs.count,
                      .rows = g_ptr_array_new_with_free_func(row_free)};
    return self;
}

void dataset_free(Dataset *self) {
    if (!self) {
        return;
    }
    g_ptr_array_unref(self->rows);
    g_free(self);
}

static void count_row(Dataset *self, size_t step) {
    self->last_number++;
    self->last_step = MAX(self->last_step, step);
}

void dataset_add(Dataset *self, size_t step, const double *design, const double *observed,
                 const char *place) {
    count_row(self, step);
    Row *row = g_new(Row, 1);
    *row = (Row){step, g_memdup2(design, self->designs * sizeof *design),
                 g_memdup2(observed, self->outputs * sizeof *observed), g_strdup(place),
                 self->last_number};
    g_ptr_array_add(self->rows, row);
}

size_t dataset_next_step(const Dataset *self) {
    return self->last_step + 1;
}

static const char *column_name(const Study *study, size_t column) {
    const size_t designs = study->space.count;
    if (column == step_column(study)) {
        return "step";
    }
    return column < designs ? study->space.names[column] : study->outputs.names[column - designs];
}

const char **column_names(const Study *study) {
    const char **names = g_new(const char *, step_column(study) + 1);
    for (size_t column = 0; column <= step_column(study); column++) {
        names[column] = column_name(study, column);
    }
    return names;
}

bool column_read(const Study *study, size_t column, const Notation *notation, const char *cell,
                 const char *place, double *value, GError **error) {
    const CellKind kind = notation_read(notation, cell, value);
    if (column == step_column(study)) {
        return (*value >= 1 && *value <= MAX_STEP && *value == floor(*value)) ||
               refuse(error, place, "step is '%s', but must be a whole number from 1 to %d",
                      excerpt(cell).text, MAX_STEP);
    }
    const bool is_output = column >= study->space.count;
    if (kind == CELL_NUMBER || (is_output && kind == CELL_MISSING)) {
        return true;
    }
    if (is_output &&
        outputs_family(&study->outputs, column - study->space.count) == BOED_BINOMIAL) {
        *value = g_ascii_strcasecmp(cell, "true") == 0;
        if (*value != 0 || g_ascii_strcasecmp(cell, "false") == 0) {
            return true;
        }
    }
    return cell_refuse(cell, kind, column_name(study, column), place, error);
}

Table *columns_parse(const Study *study, const char *text, const char *name, GError **error) {
    g_autofree const char **names = column_names(study);
    return table_parse(text, name, &(Wanted){names, step_column(study) + 1, step_column(study)},
                       error);
}

static bool read_row(Dataset *self, Study *study, const Table *table, size_t row, GError **error) {
    const size_t step = step_column(study);
    g_autofree char *place = table_place(table, row);
    g_autofree double *values = g_new(double, step + 1);
    values[step] = (double)row + 1;
    bool measured = false;
    for (size_t column = 0; column <= step; column++) {
        if (table->columns[column] == NO_COLUMN) {
            continue;
        }
        if (!column_read(study, column, &table->notation, table_cell(table, row, column), place,
                         &values[column], error)) {
            return false;
        }
        measured |= column >= self->designs && column < step && !isnan(values[column]);
    }
    if (!measured) {
        count_row(self, (size_t)values[step]);
        return true;
    }
    dataset_add(self, (size_t)values[step], values, values + self->designs, place);
    return outputs_check(&study->outputs, values, values + self->designs, place, error);
}

Dataset *dataset_from_table(Study *study, const Table *table, GError **error) {
    g_autoptr(Dataset) self = dataset_new(study);
    for (size_t row = 0; row < table->rows->len; row++) {
        if (!read_row(self, study, table, row, error)) {
            return NULL;
        }
    }
    return g_steal_pointer(&self);
}

Dataset *dataset_parse(Study *study, const char *text, const char *name, GError **error) {
    g_autoptr(Table) table = columns_parse(study, text, name, error);
    return table ? dataset_from_table(study, table, error) : NULL;
}

Dataset *dataset_read(Study *study, const char *path, GError **error) {
    g_autofree char *text = text_read(path, "data file", error);
    return text ? dataset_parse(study, text, path, error) : NULL;
}

char *dataset_to_csv(const Dataset *self, const Study *study, bool with_step) {
    const size_t count = step_column(study);
    GString *text = g_string_new(with_step ? "step," : "");
    for (size_t k = 0; k < count; k++) {
        g_string_append_printf(text, "%s%c", column_name(study, k), k + 1 < count ? ',' : '\n');
    }
    for (size_t i = 0; i < self->rows->len; i++) {
        const Row *row = dataset_row(self, i);
        if (with_step) {
            g_string_append_printf(text, "%zu,", row->step);
        }
        for (size_t k = 0; k < count; k++) {
            const double value =
                k < self->designs ? row->design[k] : row->observed[k - self->designs];
            g_string_append_printf(text, "%s%c", isnan(value) ? "NA" : number_text(value).text,
                                   k + 1 < count ? ',' : '\n');
        }
    }
    return g_string_free(text, FALSE);
}
