/* A data file, understood cell by cell. It stays close to the file, so that it can be edited. */
#pragma once

#include "study/doses.h"
#include "study/output_cell.h"

typedef struct {
    size_t step;
    size_t experiment; /* The first row of its experiment: itself, except in long format. */
} SheetRow;

/* One output's cell. Rows count from 0, and `column` is a place in the header. */
typedef struct {
    Reading reading;
    guint row, column, output, replicate;
} SheetCell;

typedef struct {
    Study *study;
    Table *table;
    Doses doses;
    size_t unit_column; /* In long format, the place of a column of units; or NO_COLUMN. */
    GArray *rows;       /* Of SheetRow, in step with the table's. */
    GArray *designs;    /* rows x design variables. In a row with no cells, any may be NaN. */
    /* Of SheetCell, by experiment and then replicate. Only long format keeps those that are
     * missing. */
    GArray *cells;
    size_t last_step;
    /* In long format with no step column: a row that could belong to either of two experiments, or
     * NULL. */
    char *doubtful_place;
} Sheet;

/* `text` and `name` must outlive it. Each row is an experiment of its own: see study/grouping.h. */
Sheet *sheet_parse(Study *study, const char *text, const char *name, GError **error);
void sheet_free(Sheet *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Sheet, sheet_free)

static inline SheetRow *sheet_row(const Sheet *self, size_t row) {
    return &g_array_index(self->rows, SheetRow, row);
}

static inline double *sheet_design(const Sheet *self, size_t row) {
    return &g_array_index(self->designs, double, row * self->study->space.count);
}

static inline SheetCell *sheet_cell(const Sheet *self, size_t index) {
    return &g_array_index(self->cells, SheetCell, index);
}

static inline size_t sheet_experiment(const Sheet *self, size_t cell) {
    return sheet_row(self, sheet_cell(self, cell)->row)->experiment;
}

static inline bool sheet_has_steps(const Sheet *self) {
    return self->table->columns[step_column(self->study)] != NO_COLUMN;
}
