#include "study/columns.h"

#include "study/design_cell.h"
#include "study/output_cell.h"
#include "table/reader.h"

static const char *column_name(const Study *study, size_t column) {
    const size_t designs = study->space.count;
    if (column == step_column(study)) {
        return "step";
    }
    char **rest = study->long_format ? study->long_format : study->outputs.names;
    return column < designs ? study->space.names[column] : rest[column - designs];
}

static bool is_output(const void *study, const char *cell) {
    return g_strv_contains((const char *const *)((const Study *)study)->outputs.names, cell);
}

Table *columns_parse(const Study *study, const char *text, const char *name, GError **error) {
    const size_t step = step_column(study);
    g_autofree const char **names = g_new(const char *, step + 1);
    g_autofree ColumnRule *rules = g_new0(ColumnRule, step + 1);
    for (size_t k = 0; k <= step; k++) {
        names[k] = column_name(study, k);
        if (k < study->space.count) {
            rules[k] = design_cell_rule(&study->space.variables[k]);
        } else if (k < step) {
            rules[k] = output_cell_rule(study->long_format ? NULL : study_unit(study, names[k]));
        }
    }
    if (study->long_format) {
        rules[names_column(study)] =
            (ColumnRule){.textual = true, .knows = is_output, .context = study};
        rules[values_column(study)].replicable = false;
    }
    return table_parse(text, name, &(Wanted){names, step + 1, step, rules, study->declared}, error);
}

char *columns_header(const Study *study, bool with_step) {
    GString *line = g_string_new(with_step ? "step," : "");
    for (size_t k = 0; k < step_column(study); k++) {
        record_write_cell(line, column_name(study, k), ',');
        g_string_append_c(line, k + 1 < step_column(study) ? ',' : '\n');
    }
    return g_string_free(line, FALSE);
}

size_t columns_find_other(const Study *study, const Table *table, const char *name) {
    for (size_t i = 0; table->header && i < table->header->cells->len; i++) {
        const char *heading = record_cell(table->header, i);
        /* NONMEM's users put a comment mark before the header. */
        heading += i == 0 && *heading == '#';
        if (g_ascii_strcasecmp(heading, name) == 0 && !table_wants(table, i) &&
            !g_hash_table_contains(study->declared, heading)) {
            return i;
        }
    }
    return NO_COLUMN;
}

bool step_cell_read(const Notation *notation, const char *cell, const char *place, size_t *step,
                    GError **error) {
    double value = 0;
    notation_read(notation, cell, &value);
    if (!(value >= 1 && value <= MAX_STEP && value == floor(value))) {
        return refuse(error, place, "step is '%s', but must be a whole number from 1 to %d",
                      excerpt(cell).text, MAX_STEP);
    }
    *step = (size_t)value;
    return true;
}
