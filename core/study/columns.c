#include "study/columns.h"

#include "base/limit.h"
#include "study/design_cell.h"
#include "table/reader.h"

#include <math.h>

const char *column_name(const Study *study, size_t column) {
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

bool column_is_pending(const Study *study, size_t column, const char *cell) {
    return column >= study->space.count && column < step_column(study) &&
           g_ascii_strcasecmp(cell, PENDING) == 0;
}

bool column_read(const Study *study, size_t column, const Notation *notation, const char *cell,
                 const char *place, double *value, GError **error) {
    if (column < study->space.count) {
        return design_cell_read(&study->space.variables[column], column_name(study, column),
                                notation, cell, place, value, error);
    }
    const CellKind kind = notation_read(notation, cell, value);
    if (column == step_column(study)) {
        return (*value >= 1 && *value <= MAX_STEP && *value == floor(*value)) ||
               refuse(error, place, "step is '%s', but must be a whole number from 1 to %d",
                      excerpt(cell).text, MAX_STEP);
    }
    const bool is_output = column >= study->space.count;
    if (kind == CELL_NUMBER || (is_output && kind == CELL_MISSING) ||
        column_is_pending(study, column, cell)) {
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
    return table_parse(text, name,
                       &(Wanted){names, step_column(study) + 1, step_column(study), NULL, NULL},
                       error);
}
