#include "store/run_csv.h"

#include "base/text.h"
#include "study/columns.h"
#include "study/design_cell.h"
#include "table/reader.h"

#include <math.h>

static const char FAILED[] = "failed";

/* The columns' names, in order. */
static GPtrArray *headings(const Signature *signature, bool uses_step) {
    GPtrArray *names = g_ptr_array_new();
    for (size_t i = 0; i < signature->parameters; i++) {
        g_ptr_array_add(names, signature->parameter_names[i]);
    }
    for (size_t i = 0; i < signature->designs; i++) {
        g_ptr_array_add(names, signature->design_names[i]);
    }
    if (uses_step) {
        g_ptr_array_add(names, "step");
    }
    for (size_t i = 0; i < signature->outputs; i++) {
        g_ptr_array_add(names, signature->output_names[i]);
    }
    return names;
}

static void write_row(GString *text, const RunTable *table, size_t row, const char *no_output) {
    const Study *study = table->study;
    const double *outputs = run_table_outputs(table, row);
    for (size_t i = 0; i < study->signature.parameters; i++) {
        g_string_append(text, number_text(run_table_parameters(table, row)[i]).text);
        g_string_append_c(text, ',');
    }
    for (size_t i = 0; i < study->signature.designs; i++) {
        design_cell_write(text, &study->space.variables[i], run_table_design(table, row)[i]);
        g_string_append_c(text, ',');
    }
    if (table->uses_step) {
        g_string_append_printf(text, "%zu,", run_table_step(table, row));
    }
    for (size_t i = 0; i < study->signature.outputs; i++) {
        g_string_append(text, isnan(outputs[i]) ? no_output : number_text(outputs[i]).text);
        g_string_append_c(text, i + 1 < study->signature.outputs ? ',' : '\n');
    }
}

char *run_csv_write(const RunTable *table, bool wanted) {
    g_autoptr(GPtrArray) names = headings(&table->study->signature, table->uses_step);
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < names->len; i++) {
        g_string_append(text, names->pdata[i]);
        g_string_append_c(text, i + 1 < names->len ? ',' : '\n');
    }
    for (size_t row = 0; row < table->count; row++) {
        write_row(text, table, row, wanted ? "" : FAILED);
    }
    return g_string_free(text, FALSE);
}

bool run_csv_is_importable(const RunTable *table, const char *text) {
    g_autoptr(GPtrArray) names = headings(&table->study->signature, table->uses_step);
    return table->count < MAX_TABLE_LINES && table->count * names->len <= MAX_CELLS &&
           strlen(text) <= (size_t)MAX_FILE_MEGABYTES << 20;
}

void run_file_free(RunFile *self) {
    if (self) {
        g_ptr_array_unref(self->runs);
        g_ptr_array_unref(self->places);
        g_free(self);
    }
}

typedef struct {
    const Study *study;
    RunSizes sizes;
    size_t inputs; /* The columns before the outputs. */
    const Table *table;
    RunFile *file;
    GHashTable *distinct; /* The file's runs. An output that no row has given yet is infinite. */
} Reader;

static bool says_failed(const void *unused, const char *cell) {
    (void)unused;
    return g_ascii_strcasecmp(cell, FAILED) == 0;
}

static bool read_input(const Reader *self, size_t row, size_t column, const char *place,
                       double *value, GError **error) {
    const Study *study = self->study;
    const Notation *notation = &self->table->notation;
    const char *cell = table_cell(self->table, row, column), *name = self->table->names[column];
    if (column < study->signature.parameters) {
        const CellKind kind = notation_read(notation, cell, value);
        return kind == CELL_NUMBER || cell_refuse(cell, kind, name, place, error);
    }
    const size_t variable = column - study->signature.parameters;
    if (variable < study->signature.designs) {
        return design_cell_read(&study->space.variables[variable], name, notation, cell, place,
                                value, error);
    }
    size_t step = 0;
    const bool read = step_cell_read(notation, cell, place, &step, error);
    *value = (double)step;
    return read;
}

/* They are all NaN if the run failed. */
static bool read_outputs(const Reader *self, size_t row, const char *place, double *outputs,
                         bool *is_empty, GError **error) {
    const size_t count = self->study->signature.outputs;
    const char *missing = NULL;
    bool failed = false;
    *is_empty = true;
    for (size_t i = 0; i < count; i++) {
        const char *cell = table_cell(self->table, row, self->inputs + i);
        const char *name = self->table->names[self->inputs + i];
        const CellKind kind = notation_read(&self->table->notation, cell, &outputs[i]);
        failed |= says_failed(NULL, cell);
        missing = kind == CELL_MISSING ? name : missing;
        *is_empty &= kind == CELL_MISSING;
        if (kind == CELL_AMBIGUOUS) {
            return cell_refuse(cell, kind, name, place, error);
        }
        if (kind == CELL_TEXT && !says_failed(NULL, cell)) {
            return refuse(error, place, "%s is '%s', which is neither a number nor the word %s",
                          name, excerpt(cell).text, FAILED);
        }
    }
    if (failed) {
        numbers_blank(outputs, count);
    }
    return failed || *is_empty || !missing ||
           refuse(error, place, "%s has no value, but other outputs have; give all, or write %s",
                  missing, FAILED);
}

/* The run that a row belongs to, which is added if it is new. */
static StoredRun *find_run(Reader *self, const double *values, const char *place) {
    const Signature *signature = &self->study->signature;
    const bool uses_step = self->inputs > signature->parameters + signature->designs;
    g_autofree double *numbers = g_new(double, self->sizes.inputs + self->sizes.outputs);
    run_inputs_fill(self->study, self->sizes, values, values + signature->parameters,
                    uses_step ? (size_t)values[self->inputs - 1] : 1, numbers);
    StoredRun key = stored_run_of(numbers, self->sizes);
    StoredRun *run = g_hash_table_lookup(self->distinct, &key);
    if (!run) {
        for (size_t i = 0; i < self->sizes.outputs; i++) {
            numbers[self->sizes.inputs + i] = INFINITY;
        }
        key.outputs = numbers + self->sizes.inputs;
        key.seconds = NAN;
        run = stored_run_copy(&key, self->sizes);
        g_hash_table_add(self->distinct, run);
        g_ptr_array_add(self->file->runs, run);
        g_ptr_array_add(self->file->places, g_strdup(place));
    }
    return run;
}

static bool read_row(Reader *self, size_t row, GError **error) {
    const Signature *signature = &self->study->signature;
    g_autofree char *place = table_place(self->table, row);
    g_autofree double *values = g_new(double, self->table->count);
    double *outputs = values + self->inputs;
    bool is_empty = false;
    if (!read_outputs(self, row, place, outputs, &is_empty, error)) {
        return false;
    }
    if (is_empty) {
        self->file->empty++;
        return true;
    }
    for (size_t column = 0; column < self->inputs; column++) {
        if (!read_input(self, row, column, place, &values[column], error)) {
            return false;
        }
    }
    size_t part = 0;
    if (!sweep_find(&self->study->sweep, values + signature->parameters, place, &part, error)) {
        return false;
    }
    StoredRun *run = find_run(self, values, place);
    double *target = (double *)run->outputs + part * signature->outputs;
    if (isinf(*target)) {
        memcpy(target, outputs, signature->outputs * sizeof(double));
        run->failed |= isnan(*outputs);
        run->message =
            run->failed && !self->study->sweep.count ? "it was imported as failed" : NULL;
        return true;
    }
    self->file->repeated += part == 0;
    return numbers_agree(target, outputs, signature->outputs) ||
           refuse(error, place, "an earlier row has the same inputs but other outputs; keep one");
}

static bool check_sweeps(const Reader *self, GError **error) {
    const Study *study = self->study;
    for (size_t i = 0; i < self->file->runs->len; i++) {
        const StoredRun *run = self->file->runs->pdata[i];
        for (size_t part = 0; part < study->sweep.count; part++) {
            if (isinf(run->outputs[part * study->signature.outputs])) {
                return refuse(
                    error, self->file->places->pdata[i],
                    "this run has no outputs at %s = %s; a sweep needs a row for each value",
                    study->sweep.name,
                    variable_text(&study->space.variables[study->sweep.variable],
                                  study->sweep.values[part])
                        .text);
            }
        }
    }
    return true;
}

static Table *parse(const Study *study, bool uses_step, const char *text, const char *path,
                    GError **error) {
    const Signature *signature = &study->signature;
    g_autoptr(GPtrArray) names = headings(signature, uses_step);
    g_autofree ColumnRule *rules = g_new0(ColumnRule, names->len);
    for (size_t i = 0; i < names->len; i++) {
        rules[i].unit = study_unit(study, names->pdata[i]);
        rules[i].knows = i >= names->len - signature->outputs ? says_failed : NULL;
    }
    for (size_t i = 0; i < signature->designs; i++) {
        rules[signature->parameters + i] = design_cell_rule(&study->space.variables[i]);
    }
    return table_parse_up_to(
        text, path,
        &(Wanted){(const char *const *)names->pdata, names->len, names->len, rules, NULL},
        MAX_TABLE_LINES, error);
}

RunFile *run_file_read(const Study *study, bool uses_step, const char *path, GError **error) {
    g_autofree char *text = text_read(path, "file of runs", error);
    g_autoptr(Table) table = text ? parse(study, uses_step, text, path, error) : NULL;
    if (!table) {
        return NULL;
    }
    g_autoptr(RunFile) self = g_new(RunFile, 1);
    *self = (RunFile){.runs = g_ptr_array_new_with_free_func(g_free),
                      .places = g_ptr_array_new_with_free_func(g_free)};
    g_autoptr(GHashTable) distinct = g_hash_table_new(run_hash, run_hash_equal);
    Reader reader = {
        study,   run_sizes(study, uses_step), table->count - study->signature.outputs, table, self,
        distinct};
    for (size_t row = 0; row < table->rows->len; row++) {
        if (!read_row(&reader, row, error)) {
            return NULL;
        }
    }
    return check_sweeps(&reader, error) ? g_steal_pointer(&self) : NULL;
}
