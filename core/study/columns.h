/* A data file's columns: the design variables, then the outputs, then the step. */
#pragma once

#include "study/study.h"
#include "table/table.h"

static inline size_t step_column(const Study *study) {
    return study->space.count + study->outputs.count;
}

const char *column_name(const Study *study, size_t column);
/* Free the array alone. */
const char **column_names(const Study *study);
#define PENDING "pending"
/* Whether a cell says that its output is being measured. */
bool column_is_pending(const Study *study, size_t column, const char *cell);
/* Reads one cell of a column. `value` is NaN for an output that was not measured, or not yet. */
bool column_read(const Study *study, size_t column, const Notation *notation, const char *cell,
                 const char *place, double *value, GError **error);

Table *columns_parse(const Study *study, const char *text, const char *name, GError **error);
