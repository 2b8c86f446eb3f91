/* Splits delimited text into records of trimmed cells. */
#pragma once

#include "base/fault.h"

typedef struct {
    const char *start;  /* In the text. */
    size_t line, lines; /* Its first line's number, and how many it spans. */
    bool unclosed;      /* Whether it ran out inside a quote. */
    GPtrArray *cells;   /* Of text. */
} Record;

/* Reads the record at `*text`, of at most `max_lines`, and moves `*text` past it. The cells' text
 * goes in `store`. With a space as the separator, several count as one. */
Record *record_read(const char **text, size_t line, size_t max_lines, char separator,
                    GStringChunk *store);
void record_free(Record *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Record, record_free)

/* Empty past the record's end. */
const char *record_cell(const Record *self, size_t index);
/* Where each cell is written, with its quotes and without the spaces around it. */
typedef struct {
    const char *start, *end;
} CellSpan;
GArray *record_spans(const Record *self, char separator);
/* Adds one cell to a line, in quotes if it needs them. */
void record_write_cell(GString *line, const char *cell, char separator);
