/* Measurements, in the user's units. */
#pragma once

#include "study/columns.h"

typedef struct {
    size_t step;
    double *design;
    double *observed; /* NaN was not measured. */
    char *place;      /* "FILE:LINE" */
    size_t number;    /* Among the file's rows, from 1. */
    bool *awaited;    /* For each output, whether it is pending. NULL among the measured rows. */
    boed_side *sides; /* For each output, whether `observed` is only a limit. NULL if none is. */
} Row;

static inline boed_side row_side(const Row *self, size_t output) {
    return (boed_side)(self->sides ? self->sides[output] : BOED_EXACT);
}

Row *row_copy(const Row *self, size_t designs, size_t outputs);
void row_free(Row *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Row, row_free)

typedef struct {
    size_t designs, outputs;
    const Output *noise; /* For each output. */
    GPtrArray *rows;     /* Of Row, in the file's order. A row that measures nothing is left out, */
    size_t last_number, last_step; /* but counts towards the highest number and step. */
    GPtrArray *pending; /* Of Row: those under way. One that is partly measured is in both lists. */
} Dataset;

Dataset *dataset_new(const Study *study);
/* Reads and checks a data file. One that is empty has no rows. */
Dataset *dataset_read(Study *study, const char *path, GError **error);
/* The same, from text as text_read gives it. */
Dataset *dataset_parse(Study *study, const char *text, const char *name, GError **error);
/* The same, from a table that columns_parse gave. */
Dataset *dataset_from_table(Study *study, const Table *table, GError **error);
void dataset_free(Dataset *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Dataset, dataset_free)

/* Copies the row's arrays and place. A value at or past its output's limit becomes censored. */
void dataset_add(Dataset *self, size_t step, const double *design, const double *observed,
                 const char *place);
/* The step of the next experiment: one past the highest. */
size_t dataset_next_step(const Dataset *self);
/* A plain data file with these rows. */
char *dataset_to_csv(const Dataset *self, const Study *study, bool with_step);

static inline const Row *dataset_row(const Dataset *self, size_t index) {
    return self->rows->pdata[index];
}
