/* Text in aligned columns. */
#pragma once

#include "study/study.h"

typedef struct {
    GPtrArray *rows;     /* Each an array of strings. The first is the heading. */
    size_t text_columns; /* How many, from the left, are aligned left. Numbers go right. */
} TextTable;

TextTable *text_table_new(size_t text_columns);
void text_table_free(TextTable *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TextTable, text_table_free)

void text_table_row(TextTable *self);
/* Adds a cell to the last row. */
void text_table_cell(TextTable *self, const char *text);
void text_table_cells(TextTable *self, const char *const *texts, size_t count);
/* A cell for each of these names of the study, with its unit. */
void text_table_labels(TextTable *self, const Study *study, char *const *names, size_t count);
void text_table_print(const TextTable *self);
