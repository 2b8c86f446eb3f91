/* The wanted columns of a CSV file. */
#pragma once

#include "table/cell.h"
#include "table/records.h"

#define NO_COLUMN SIZE_MAX

typedef struct {
    const char *const *names;
    size_t count;
    size_t required; /* The first so many must be there. */
} Wanted;

typedef struct {
    const char *name;
    GStringChunk *store;
    Notation notation;
    Record *header;         /* NULL if the text is blank. */
    size_t *columns;        /* For each wanted name, its place in the header, or NO_COLUMN. */
    size_t count, required; /* Of wanted names. */
    bool row_names;  /* Whether each row starts with a cell that the header lacks, as R writes. */
    GPtrArray *rows; /* Of Record, without empty rows and comments. */
} Table;

void table_free(Table *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Table, table_free)

const char *table_cell(const Table *self, size_t row, size_t wanted);
/* "FILE:LINE" */
char *table_place(const Table *self, size_t row);
/* Reads the first `count` wanted cells of a row, each of which must be a number. */
bool table_numbers(const Table *self, size_t row, char *const *names, size_t count, double *values,
                   GError **error);

/* Whether a column of the header is one of those wanted. */
bool table_wants(const Table *self, size_t column);
/* How many of a record's wanted cells are numbers. */
size_t table_count_numbers(const Table *self, const Record *record);
bool table_refuse(const Table *self, size_t line, const char *cause, GError **error);
