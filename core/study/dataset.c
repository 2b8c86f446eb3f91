#include "study/dataset.h"

#include "base/limit.h"
#include "base/number.h"
#include "base/text.h"
#include "probability/prediction.h"
#include "study/design_cell.h"

#include <math.h>

Row *row_copy(const Row *self, size_t designs, size_t outputs) {
    Row *copy = g_new(Row, 1);
    *copy = (Row){.step = self->step,
                  .design = g_memdup2(self->design, designs * sizeof(double)),
                  .observed = g_memdup2(self->observed, outputs * sizeof(double)),
                  .place = g_strdup(self->place),
                  .number = self->number,
                  .awaited = g_memdup2(self->awaited, outputs * sizeof(bool)),
                  .sides = g_memdup2(self->sides, outputs * sizeof(boed_side))};
    return copy;
}

void row_free(Row *self) {
    g_free(self->design);
    g_free(self->observed);
    g_free(self->place);
    g_free(self->awaited);
    g_free(self->sides);
    g_free(self);
}

Dataset *dataset_new(const Study *study) {
    Dataset *self = g_new(Dataset, 1);
    *self = (Dataset){.designs = study->space.count,
                      .outputs = study->outputs.count,
                      .noise = study->outputs.each,
                      .rows = g_ptr_array_new_with_free_func((GDestroyNotify)row_free),
                      .pending = g_ptr_array_new_with_free_func((GDestroyNotify)row_free)};
    return self;
}

void dataset_free(Dataset *self) {
    if (!self) {
        return;
    }
    g_ptr_array_unref(self->rows);
    g_ptr_array_unref(self->pending);
    g_free(self);
}

static void count_row(Dataset *self, size_t step) {
    self->last_number++;
    self->last_step = MAX(self->last_step, step);
}

void dataset_add(Dataset *self, size_t step, const double *design, const double *observed,
                 const char *place) {
    count_row(self, step);
    const Row row = {
        step, (double *)design, (double *)observed, (char *)place, self->last_number, NULL, NULL};
    Row *copy = row_copy(&row, self->designs, self->outputs);
    for (size_t k = 0; k < self->outputs; k++) {
        const Output *output = &self->noise[k];
        if (observed[k] <= output->low || observed[k] >= output->high) {
            copy->sides = copy->sides ? copy->sides : g_new0(boed_side, self->outputs);
            copy->sides[k] = observed[k] <= output->low ? BOED_BELOW : BOED_ABOVE;
            copy->observed[k] = CLAMP(observed[k], output->low, output->high);
        }
    }
    g_ptr_array_add(self->rows, copy);
}

size_t dataset_next_step(const Dataset *self) {
    return self->last_step + 1;
}

static bool read_row(Dataset *self, Study *study, const Table *table, size_t row, GError **error) {
    const size_t step = step_column(study);
    g_autofree char *place = table_place(table, row);
    g_autofree double *values = g_new(double, step + 1);
    values[step] = (double)row + 1;
    g_autofree bool *awaited = g_new0(bool, step + 1);
    bool measured = false, pending = false;
    for (size_t column = 0; column <= step; column++) {
        if (table->columns[column] == NO_COLUMN) {
            continue;
        }
        if (!column_read(study, column, &table->notation, table_cell(table, row, column), place,
                         &values[column], error)) {
            return false;
        }
        measured |= column >= self->designs && column < step && !isnan(values[column]);
        awaited[column] = column_is_pending(study, column, table_cell(table, row, column));
        pending |= awaited[column];
    }
    double *observed = values + self->designs;
    if (measured) {
        dataset_add(self, (size_t)values[step], values, observed, place);
    } else {
        count_row(self, (size_t)values[step]);
    }
    if (pending) {
        const Row under_way = {(size_t)values[step],    values, observed, place, self->last_number,
                               awaited + self->designs, NULL};
        g_ptr_array_add(self->pending, row_copy(&under_way, self->designs, self->outputs));
    }
    return !(measured || pending) || outputs_check(&study->outputs, values, observed, place, error);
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
            if (k < self->designs) {
                design_cell_write(text, &study->space.variables[k], row->design[k]);
            } else {
                const double value = row->observed[k - self->designs];
                g_string_append(text, isnan(value) ? "NA" : number_text(value).text);
            }
            g_string_append_c(text, k + 1 < count ? ',' : '\n');
        }
    }
    return g_string_free(text, FALSE);
}
