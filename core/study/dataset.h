/* Measurements, in the user's units. */
#pragma once

#include "study/sheet.h"

typedef struct {
    size_t step;
    double *design;
    double *observed; /* NaN was not measured. */
    char *place;      /* "FILE:LINE" */
    size_t number;    /* Among the file's rows, from 1. Replicates share theirs. */
    bool *awaited;    /* For each output, whether it is pending. NULL among the measured rows. */
    boed_side *sides; /* For each output, whether `observed` is only a limit. NULL if none is. */
} Row;

static inline boed_side row_side(const Row *self, size_t output) {
    return (boed_side)(self->sides ? self->sides[output] : BOED_EXACT);
}

/* A sheet's row with none of its cells. It has `awaited`, as does the next. */
Row *row_of_nothing(const Sheet *sheet, size_t row);
/* The row that starts at the cell `*next`, which then moves past it. */
Row *row_from_sheet(const Sheet *sheet, size_t *next);
Row *row_copy(const Row *self, size_t designs, size_t outputs);
void row_free(Row *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Row, row_free)

typedef struct {
    size_t designs, outputs;
    const Output *noise; /* For each output. */
    GPtrArray *rows;     /* Of Row, in the file's order. A row that measures nothing is left out, */
    size_t last_number, last_step; /* but counts towards the highest number and step. */
    GPtrArray *pending; /* Of Row: those under way. One that is partly measured is in both lists. */
    GPtrArray *notes;   /* What the user should be warned of in the file. */
    char *doubtful_place; /* See Sheet. */
} Dataset;

Dataset *dataset_new(const Study *study);
/* Reads and checks a data file. One that is empty has no rows. */
Dataset *dataset_read(Study *study, const char *path, GError **error);
/* The same, from text as text_read gives it. */
Dataset *dataset_parse(Study *study, const char *text, const char *name, GError **error);
/* The same, from a sheet, whose rows it groups if they are in long format. */
Dataset *dataset_from_sheet(Sheet *sheet, GError **error);
void dataset_free(Dataset *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Dataset, dataset_free)

/* Copies the row's arrays and place. `sides` may be NULL. A value at or past its output's limit
 * becomes censored. */
void dataset_add(Dataset *self, size_t step, const double *design, const double *observed,
                 const boed_side *sides, const char *place);
/* The step of the next experiment: one past the highest. */
size_t dataset_next_step(const Dataset *self);
/* A plain data file with these rows. */
char *dataset_to_csv(const Dataset *self, const Study *study, bool with_step);

static inline const Row *dataset_row(const Dataset *self, size_t index) {
    return self->rows->pdata[index];
}
