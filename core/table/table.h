/* The wanted columns of a CSV file. */
#pragma once

#include "table/cell.h"
#include "table/records.h"

#define NO_COLUMN SIZE_MAX

/* What is special about one wanted column. All zero suits a column of numbers. */
typedef struct {
    bool optional;
    bool replicable;  /* It may come as NAME_1, NAME_2 and so on. */
    bool textual;     /* It holds names, not numbers. */
    const char *unit; /* If not NULL, the file may give no other. */
    /* If not NULL, says whether a cell that is not a number is one of its values. */
    bool (*knows)(const void *context, const char *cell);
    const void *context;
} ColumnRule;

typedef struct {
    const char *const *names;
    size_t count;
    /* The first so many hold the data, and must be there unless their rules say otherwise. The rest
     * are optional, and go only by their own names. */
    size_t required;
    const ColumnRule *rules; /* For each name, or NULL. */
    GHashTable *declared;    /* Has as keys the names that are never replicates; or NULL. */
} Wanted;

/* A column of the file that is wanted. */
typedef struct {
    size_t wanted, column;
    size_t replicate; /* From 0, in the order of the headings' numbers. */
    const char *unit; /* The file's, or NULL. */
} Use;

typedef struct {
    const char *name;
    GStringChunk *store;
    Notation notation;
    Record *header;  /* NULL if the text is blank. */
    size_t *columns; /* For each wanted name, its (first) place in the header, or NO_COLUMN. */
    size_t count, required; /* Of wanted names. */
    const char **names;
    ColumnRule *rules;
    GArray *uses;      /* Of Use, by replicate and then by wanted name. */
    size_t replicates; /* The most that a name has; at least 1. */
    GPtrArray *notes;  /* What the user should be warned of. */
    bool row_names;    /* Whether each row starts with a cell that the header lacks, as R writes. */
    GPtrArray *rows;   /* Of Record, without empty rows and comments. */
} Table;

void table_free(Table *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Table, table_free)

const char *table_cell(const Table *self, size_t row, size_t wanted);
/* The same, by a place in the header, which may be NO_COLUMN. */
const char *table_cell_at(const Table *self, size_t row, size_t column);
static inline Use *table_use(const Table *self, size_t index) {
    return &g_array_index(self->uses, Use, index);
}
/* "FILE:LINE" */
char *table_place(const Table *self, size_t row);

/* The use of a column of the header; NULL if it is not wanted. */
const Use *table_wants(const Table *self, size_t column);
/* Whether a cell is no number, but its column's rule takes it for a value. */
bool table_knows(const Table *self, const Use *use, const char *cell);
/* How many of the names must have a column. */
size_t table_count_needed(const Table *self);
/* How many of a record's wanted cells are numbers, or such values. */
size_t table_count_numbers(const Table *self, const Record *record);
bool table_refuse(const Table *self, size_t line, const char *cause, GError **error);
