/* A design variable's value in a CSV file. */
#pragma once

#include "study/variable.h"
#include "table/table.h"

/* How to find its column. The variable must outlive the table. */
ColumnRule design_cell_rule(const Variable *variable);
/* Reads a cell of the variable `name`. A fixed condition's may be missing. */
bool design_cell_read(const Variable *variable, const char *name, const Notation *notation,
                      const char *cell, const char *place, double *value, GError **error);
/* The cell for a value, before any quoting. */
char *design_cell_text(const Variable *variable, const Notation *notation, double value);
/* Adds it to a line of a comma-separated file. */
void design_cell_write(GString *line, const Variable *variable, double value);
