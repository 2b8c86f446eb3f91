/* An output's cell in a data file: a number, a limit such as <0.5, a word such as BLQ, or nothing.
 */
#pragma once

#include "probability/outputs.h"
#include "table/table.h"

#define PENDING "pending"

typedef struct {
    double value; /* NaN if it was not measured, or not yet. */
    boed_side side;
    bool awaited;
} Reading;

static inline bool reading_is_missing(Reading self) {
    return isnan(self.value) && !self.awaited;
}

bool readings_are_equal(Reading one, Reading other);
/* A value at or past one of the output's limits says only that it is beyond that limit. */
Reading reading_within_limits(Reading self, const Output *output);

/* Refuses a reading that no run at this design could give. */
bool reading_check(Reading self, Outputs *outputs, size_t output, const double *design,
                   const char *place, GError **error);

/* How to find a column of such cells. */
ColumnRule output_cell_rule(const char *unit);
/* Reads a cell of the output `name`. */
bool output_cell_read(const Output *output, const char *name, const Notation *notation,
                      const char *cell, const char *place, Reading *reading, GError **error);
/* The cell for a reading, before any quoting. */
char *output_cell_text(const Output *output, const Notation *notation, Reading reading);
/* The same for one that was read from `typed`, whose word or sign it keeps. */
char *output_cell_respell(const Output *output, const Notation *notation, Reading reading,
                          const char *typed);
