/* A row of the data file as it takes shape, from what the user typed to the file's own style. */
#pragma once

#include "base/text.h"
#include "study/dataset.h"

typedef struct {
    Study *study;
    const Table *table;
    /* For each of the study's columns: its value or NaN, whether it is to be written, and whether
     * it is pending. */
    double *values;
    bool *given, *awaited;
    char **cells; /* For each of the file's columns: the text to write, or NULL. */
} Draft;

/* Nothing is given yet. */
Draft draft_new(Study *study, const Table *table);
void draft_clear(Draft *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Draft, draft_clear)

/* Reads NAME=VALUE words, ended by NULL. */
bool draft_read(Draft *self, const char *const *words, GError **error);
/* Takes from a pending row all that was not given. */
void draft_complete(Draft *self, const Row *row);
/* A view of the draft, once it has a step. */
Row draft_row(const Draft *self, size_t number);

/* The line for a new row with this number. */
char *draft_line(Draft *self, size_t number);
/* The TextEdits to `text`, which the table was read from, that put the given cells in the row with
 * this number. Their text goes in `store`. */
GArray *draft_edits(Draft *self, const char *text, size_t number, GStringChunk *store);
