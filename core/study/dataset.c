#include "study/dataset.h"

#include "base/limit.h"
#include "base/text.h"
#include "probability/prediction.h"
#include "study/design_cell.h"
#include "study/grouping.h"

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
                      .notes = g_ptr_array_new_with_free_func(g_free),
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
    g_ptr_array_unref(self->notes);
    g_free(self->doubtful_place);
    g_free(self);
}

static void row_set(Row *self, const Output *noise, size_t outputs, size_t output,
                    Reading reading) {
    reading = reading_within_limits(reading, &noise[output]);
    self->observed[output] = reading.value;
    if (reading.side != BOED_EXACT) {
        self->sides = self->sides ? self->sides : g_new0(boed_side, outputs);
        self->sides[output] = reading.side;
    }
}

Row *row_of_nothing(const Sheet *sheet, size_t row) {
    const Outputs *outputs = &sheet->study->outputs;
    Row *self = g_new(Row, 1);
    *self = (Row){
        .step = sheet_row(sheet, row)->step,
        .design = g_memdup2(sheet_design(sheet, row), sheet->study->space.count * sizeof(double)),
        .observed = g_new(double, outputs->count),
        .place = table_place(sheet->table, row),
        .number = row + 1,
        .awaited = g_new0(bool, outputs->count)};
    for (size_t k = 0; k < outputs->count; k++) {
        self->observed[k] = NAN;
    }
    return self;
}

Row *row_from_sheet(const Sheet *sheet, size_t *next) {
    const Outputs *outputs = &sheet->study->outputs;
    const size_t first = sheet_experiment(sheet, *next),
                 replicate = sheet_cell(sheet, *next)->replicate;
    Row *self = row_of_nothing(sheet, first);
    for (; *next < sheet->cells->len && sheet_experiment(sheet, *next) == first &&
           sheet_cell(sheet, *next)->replicate == replicate;
         ++*next) {
        const SheetCell *cell = sheet_cell(sheet, *next);
        row_set(self, outputs->each, outputs->count, cell->output, cell->reading);
        self->awaited[cell->output] = cell->reading.awaited;
    }
    return self;
}

void dataset_add(Dataset *self, size_t step, const double *design, const double *observed,
                 const boed_side *sides, const char *place) {
    const Row given = {.step = step,
                       .design = (double *)design,
                       .observed = (double *)observed,
                       .place = (char *)place,
                       .number = ++self->last_number};
    Row *row = row_copy(&given, self->designs, self->outputs);
    for (size_t k = 0; k < self->outputs; k++) {
        row_set(row, self->noise, self->outputs, k,
                (Reading){observed[k], (boed_side)(sides ? sides[k] : BOED_EXACT), false});
    }
    self->last_step = MAX(self->last_step, step);
    g_ptr_array_add(self->rows, row);
}

size_t dataset_next_step(const Dataset *self) {
    return self->last_step + 1;
}

static bool take_row(Dataset *self, const Sheet *sheet, size_t *next, GError **error) {
    Outputs *outputs = &sheet->study->outputs;
    g_autoptr(Row) row = row_from_sheet(sheet, next);
    bool measured = false, pending = false;
    for (size_t k = 0; k < self->outputs; k++) {
        measured |= !isnan(row->observed[k]);
        pending |= row->awaited[k];
    }
    size_t part = 0;
    if (((measured || pending) &&
         (!sweep_find(&sheet->study->sweep, row->design, row->place, &part, error) ||
          !outputs_check(outputs, row->design, row->observed, row->place, error))) ||
        (row->sides && !outputs_check_sides(outputs, row->sides, row->place, error))) {
        return false;
    }
    if (pending) {
        g_ptr_array_add(self->pending, row_copy(row, self->designs, self->outputs));
    }
    if (measured) {
        g_clear_pointer(&row->awaited, g_free);
        g_ptr_array_add(self->rows, g_steal_pointer(&row));
    }
    return true;
}

Dataset *dataset_from_sheet(Sheet *sheet, GError **error) {
    if (sheet->study->long_format && !sheet_group(sheet, error)) {
        return NULL;
    }
    g_autoptr(Dataset) self = dataset_new(sheet->study);
    self->last_number = sheet->rows->len;
    self->last_step = sheet->last_step;
    self->doubtful_place = g_strdup(sheet->doubtful_place);
    for (size_t i = 0; i < sheet->table->notes->len; i++) {
        g_ptr_array_add(self->notes, g_strdup(sheet->table->notes->pdata[i]));
    }
    for (size_t next = 0; next < sheet->cells->len;) {
        if ((self->rows->len + self->pending->len) * (self->designs + self->outputs) >
            (size_t)2 * MAX_CELLS) {
            refuse(error, sheet->table->name,
                   "its replicates make it too large: the limit is %d cells", MAX_CELLS);
            return NULL;
        }
        if (!take_row(self, sheet, &next, error)) {
            return NULL;
        }
    }
    return g_steal_pointer(&self);
}

Dataset *dataset_parse(Study *study, const char *text, const char *name, GError **error) {
    g_autoptr(Sheet) sheet = sheet_parse(study, text, name, error);
    return sheet ? dataset_from_sheet(sheet, error) : NULL;
}

Dataset *dataset_read(Study *study, const char *path, GError **error) {
    g_autofree char *text = text_read(path, "data file", error);
    return text ? dataset_parse(study, text, path, error) : NULL;
}

static void write_settings(GString *text, const Study *study, const Row *row, bool with_step) {
    if (with_step) {
        g_string_append_printf(text, "%zu,", row->step);
    }
    for (size_t k = 0; k < study->space.count; k++) {
        design_cell_write(text, &study->space.variables[k], row->design[k]);
        g_string_append_c(text, ',');
    }
}

char *dataset_to_csv(const Dataset *self, const Study *study, bool with_step) {
    g_autofree char *header = columns_header(study, with_step);
    GString *text = g_string_new(header);
    for (size_t i = 0; i < self->rows->len; i++) {
        const Row *row = dataset_row(self, i);
        for (size_t k = 0; k < self->outputs; k++) {
            if (k == 0 || study->long_format) {
                write_settings(text, study, row, with_step);
            }
            if (study->long_format) {
                g_string_append_printf(text, "%s,", study->outputs.names[k]);
            }
            g_autofree char *cell =
                output_cell_text(&self->noise[k], &(Notation){.point = true},
                                 (Reading){row->observed[k], row_side(row, k), false});
            g_string_append_printf(text, "%s%c", cell,
                                   k + 1 < self->outputs && !study->long_format ? ',' : '\n');
        }
    }
    return g_string_free(text, FALSE);
}
