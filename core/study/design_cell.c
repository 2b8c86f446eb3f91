#include "study/design_cell.h"

#include <math.h>

static size_t find_level(const Levels *levels, const char *cell) {
    const size_t number = levels_find(levels, cell);
    return number || *cell != '\'' ? number : levels_find(levels, cell + 1);
}

static bool knows_level(const void *levels, const char *cell) {
    return find_level(levels, cell) > 0;
}

ColumnRule design_cell_rule(const Variable *variable) {
    return (ColumnRule){.optional = variable->type == VARIABLE_FIXED,
                        .textual = variable->named != NULL,
                        .unit = variable->unit,
                        .knows = variable->named ? knows_level : NULL,
                        .context = variable->named};
}

bool design_cell_read(const Variable *variable, const char *name, const Notation *notation,
                      const char *cell, const char *place, double *value, GError **error) {
    if (variable->named) {
        *value = (double)find_level(variable->named, cell);
        return *value > 0 || levels_refuse(variable->named, name, cell, place, error);
    }
    const CellKind kind = notation_read(notation, cell, value);
    if (kind == CELL_MISSING) {
        *value = variable_default(variable);
    }
    if (kind == CELL_TEXT && variable_reads_infinity(variable, cell)) {
        *value = INFINITY;
    }
    return !isnan(*value) || cell_refuse(cell, kind, name, place, error);
}

char *design_cell_text(const Variable *variable, const Notation *notation, double value) {
    return variable->named ? cell_of_text(variable_text(variable, value).text)
                           : g_strdup(notation_write(notation, value).text);
}

void design_cell_write(GString *line, const Variable *variable, double value) {
    g_autofree char *cell =
        design_cell_text(variable, &(Notation){.separator = ',', .point = true}, value);
    record_write_cell(line, cell, ',');
}
