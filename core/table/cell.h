/* Numbers as spreadsheets in any country write them. */
#pragma once

#include "base/fault.h"
#include "base/number.h"

/* What a file's cells show of its way with numbers. "1,234" and "1.234" alone show nothing. */
typedef struct {
    char separator;
    bool point, comma; /* Whether some cell proves that this is a decimal mark. */
    bool grouped;      /* Whether some cell proves that the other one groups thousands. */
} Notation;

typedef enum { CELL_NUMBER, CELL_MISSING, CELL_AMBIGUOUS, CELL_TEXT } CellKind;

void notation_learn(Notation *self, const char *cell);
/* `value` is NaN unless the cell is a number. */
CellKind notation_read(const Notation *self, const char *cell, double *value);
/* Text that notation_read cannot mistake. */
NumberText notation_write(const Notation *self, double value);

/* What follows a leading "<", ">=" or the like, and whether that is `below` and `strict`. NULL if
 * the cell has no such start. */
const char *cell_bound(const char *cell, bool *below, bool *strict);
/* Whether it is empty, or some spelling of NA. */
bool cell_is_missing(const char *cell);
/* Whether it is a number in some notation. */
bool cell_is_numeric(const char *cell);
/* Refuses what notation_read found to be no number, in the column or for the name `name`. */
bool cell_refuse(const char *cell, CellKind kind, const char *name, const char *place,
                 GError **error);
/* A cell that holds this text. What a spreadsheet would run as a formula gets a ' before it. */
char *cell_of_text(const char *text);
