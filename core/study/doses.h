/* The rows of a NONMEM file that are no measurements, such as doses. */
#pragma once

#include "study/columns.h"

enum { DOSE_FLAGS = 2 };

typedef struct {
    size_t flags[DOSE_FLAGS]; /* The places in the header of MDV and EVID, or NO_COLUMN. */
    size_t amount;            /* That of AMT, if there is neither. */
} Doses;

Doses doses_find(const Study *study, const Table *table);
bool doses_are_flagged(const Doses *self);
/* Finds whether a flag marks this row as no measurement. */
bool doses_read(const Doses *self, const Table *table, size_t row, const char *place, bool *flagged,
                GError **error);
/* For a row that measured 0: adds a note, once, if it looks like a dose that has no flag. */
void doses_doubt(Doses *self, Table *table, size_t row, const char *place);
