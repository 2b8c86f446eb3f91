#include "study/long_format.h"

#include "table/heading.h"
#include "table/unit.h"

enum { MOST_NOTES = 5, MOST_NAMES = 2 * MAX_OUTPUTS };

OutputNames output_names_new(const Study *study, Table *table) {
    const size_t unit = columns_find_other(study, table, "unit");
    OutputNames self = {.study = study,
                        .table = table,
                        .known = g_hash_table_new(g_str_hash, g_str_equal),
                        .unit_column =
                            unit != NO_COLUMN ? unit : columns_find_other(study, table, "units"),
                        .units = g_ptr_array_new()};
    g_ptr_array_set_size(self.units, (gint)study->outputs.count);
    return self;
}

void output_names_clear(OutputNames *self) {
    g_hash_table_unref(self->known);
    g_ptr_array_unref(self->units);
}

size_t output_named(const Study *study, const char *name) {
    g_auto(Heading) heading = heading_parse(name);
    const size_t count = study->outputs.count;
    const size_t output =
        heading_find(heading.name, (const char *const *)study->outputs.names, count);
    return output < count ? output : NO_OUTPUT;
}

/* Even if the study gives no unit, an output has only one. */
static bool check_unit(OutputNames *self, size_t output, const char *unit, const char *place,
                       GError **error) {
    const char *name = self->study->outputs.names[output], *first = self->units->pdata[output];
    if (!unit || cell_is_missing(unit)) {
        return true;
    }
    if (!first) {
        self->units->pdata[output] = g_string_chunk_insert(self->table->store, unit);
        return unit_check(name, unit, study_unit(self->study, name), place, error);
    }
    return unit_check(name, unit, first, NULL, NULL) ||
           refuse(error, place, "%s is in '%s' here, but in '%s' above; convert them to one unit",
                  name, excerpt(unit).text, excerpt(first).text);
}

/* A name that is close to an output's is more likely a slip than another quantity. */
static bool note_other(OutputNames *self, const char *cell, const char *place, GError **error) {
    const Study *study = self->study;
    const char *const *names = (const char *const *)study->outputs.names;
    const size_t count = study->outputs.count;
    if (!g_hash_table_contains(study->declared, cell) && name_nearest(cell, names, count) < count) {
        g_autofree char *hint = name_hint(cell, names, count);
        return refuse(
            error, place,
            "there is no output '%s'%s If it is another quantity, remove its rows or rename it",
            excerpt(cell).text, hint);
    }
    if (self->table->notes->len < MOST_NOTES) {
        g_ptr_array_add(
            self->table->notes,
            g_strdup_printf(
                "%s: the study measures no '%s', so the rows with that name are ignored.", place,
                excerpt(cell).text));
    }
    return true;
}

static bool learn(OutputNames *self, const char *cell, const char *place, GError **error) {
    if (g_hash_table_size(self->known) == MOST_NAMES) {
        return refuse(error, place, "the column %s has over %d different names; check long_format",
                      self->study->long_format[0], MOST_NAMES);
    }
    const size_t output = output_named(self->study, cell);
    g_hash_table_insert(self->known, (char *)cell, GSIZE_TO_POINTER(output + 1));
    if (output == NO_OUTPUT) {
        return note_other(self, cell, place, error);
    }
    g_auto(Heading) heading = heading_parse(cell);
    const char *of_values =
        table_wants(self->table, self->table->columns[values_column(self->study)])->unit;
    return check_unit(self, output, heading.unit, place, error) &&
           check_unit(self, output, of_values, place, error);
}

bool output_names_read(OutputNames *self, size_t row, const char *place, size_t *output,
                       GError **error) {
    const Study *study = self->study;
    const char *cell = table_cell(self->table, row, names_column(study));
    *output = NO_OUTPUT;
    if (!*cell || g_str_equal(cell, ".") ||
        (g_str_equal(cell, "NA") && output_named(study, cell) == NO_OUTPUT)) {
        return cell_is_missing(table_cell(self->table, row, values_column(study))) ||
               refuse(error, place, "the row has a value, but its %s names no output",
                      study->long_format[0]);
    }
    if (!g_hash_table_contains(self->known, cell) && !learn(self, cell, place, error)) {
        return false;
    }
    *output = GPOINTER_TO_SIZE(g_hash_table_lookup(self->known, cell)) - 1;
    self->ignored += *output == NO_OUTPUT;
    return *output == NO_OUTPUT ||
           check_unit(self, *output, table_cell_at(self->table, row, self->unit_column), place,
                      error);
}
