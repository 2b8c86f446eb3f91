/* A file with one measurement a row: one column names the output, and another holds its value. */
#pragma once

#include "study/columns.h"

#define NO_OUTPUT SIZE_MAX

/* Finds the output that each row names. */
typedef struct {
    const Study *study;
    Table *table;
    GHashTable *known;  /* From a cell to its output, plus 1. */
    size_t unit_column; /* The place in the header of a column of units, or NO_COLUMN. */
    GPtrArray *units;   /* For each output, the first unit that the file gave it. */
    size_t ignored;     /* How many rows have named something else. */
} OutputNames;

OutputNames output_names_new(const Study *study, Table *table);
void output_names_clear(OutputNames *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(OutputNames, output_names_clear)

/* `output` is NO_OUTPUT for a row that measures something else. It also checks the row's unit. */
bool output_names_read(OutputNames *self, size_t row, const char *place, size_t *output,
                       GError **error);
/* The output that a name stands for, spelt as freely as a heading; or NO_OUTPUT. */
size_t output_named(const Study *study, const char *name);
