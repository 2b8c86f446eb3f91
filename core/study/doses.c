#include "study/doses.h"

#include <math.h>

/* NaN if the cell is no flag's value. NONMEM reads an empty one as 0. */
static double flag_value(const char *cell) {
    if (cell_is_missing(cell) || g_ascii_strcasecmp(cell, "false") == 0) {
        return 0;
    }
    double value = 1;
    if (g_ascii_strcasecmp(cell, "true") != 0) {
        notation_read(&(Notation){.point = true, .grouped = true}, cell, &value);
    }
    return value;
}

/* A column of nothing but words is somebody's notes, under a heading that happens to match. */
static bool holds_words(const Table *table, size_t column) {
    bool any = false;
    for (size_t row = 0; row < table->rows->len; row++) {
        const char *cell = table_cell_at(table, row, column);
        if (!isnan(flag_value(cell)) && !cell_is_missing(cell)) {
            return false;
        }
        any |= !cell_is_missing(cell);
    }
    return any;
}

Doses doses_find(const Study *study, const Table *table) {
    static const char *const NAMES[DOSE_FLAGS] = {"MDV", "EVID"};
    Doses self;
    for (size_t i = 0; i < DOSE_FLAGS; i++) {
        self.flags[i] = columns_find_other(study, table, NAMES[i]);
        if (self.flags[i] != NO_COLUMN && holds_words(table, self.flags[i])) {
            g_ptr_array_add(
                table->notes,
                g_strdup_printf("%s:%zu: the column %s holds words, so it is ignored. If it "
                                "marks doses, write 1 for those and 0 for measurements.",
                                table->name, table->header->line, NAMES[i]));
            self.flags[i] = NO_COLUMN;
        }
    }
    self.amount = doses_are_flagged(&self) ? NO_COLUMN : columns_find_other(study, table, "AMT");
    return self;
}

bool doses_are_flagged(const Doses *self) {
    return self->flags[0] != NO_COLUMN || self->flags[1] != NO_COLUMN;
}

bool doses_read(const Doses *self, const Table *table, size_t row, const char *place, bool *flagged,
                GError **error) {
    *flagged = false;
    for (size_t i = 0; i < DOSE_FLAGS; i++) {
        const char *cell = table_cell_at(table, row, self->flags[i]);
        const double value = flag_value(cell);
        if (isnan(value)) {
            return refuse(
                error, place,
                "%s is '%s', but must be 0 for a measurement, or another number for any other row",
                record_cell(table->header, self->flags[i]), excerpt(cell).text);
        }
        *flagged |= value != 0;
    }
    return true;
}

void doses_doubt(Doses *self, Table *table, size_t row, const char *place) {
    if (flag_value(table_cell_at(table, row, self->amount)) > 0) {
        g_ptr_array_add(
            table->notes,
            g_strdup_printf(
                "%s: this row has an AMT and a measurement of 0, which is fitted like any "
                "other. If it is only a dose, mark such rows with 1 in a column MDV.",
                place));
        self->amount = NO_COLUMN;
    }
}
