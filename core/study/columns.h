/* The columns that a study wants of a data file: the design variables, then the outputs, then the
 * step. In long format, a column of outputs' names and one of their values stand for the outputs.
 */
#pragma once

#include "study/study.h"
#include "table/table.h"

static inline size_t names_column(const Study *study) {
    return study->space.count;
}

static inline size_t values_column(const Study *study) {
    return study->space.count + 1;
}

static inline size_t step_column(const Study *study) {
    return study->space.count + (study->long_format ? 2 : study->outputs.count);
}

Table *columns_parse(const Study *study, const char *text, const char *name, GError **error);
/* The header line of a new file. */
char *columns_header(const Study *study, bool with_step);
/* The place in the header of a column that is not the study's, with this name in any letter case;
 * or NO_COLUMN. */
size_t columns_find_other(const Study *study, const Table *table, const char *name);
bool step_cell_read(const Notation *notation, const char *cell, const char *place, size_t *step,
                    GError **error);
