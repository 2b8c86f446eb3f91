/* Text in aligned columns. */
#pragma once

#include <glib.h>

typedef struct {
    GPtrArray *rows;     /* Each an array of strings. The first is the heading. */
    size_t text_columns; /* How many, from the left, are aligned left. Numbers go right. */
} Layout;

Layout *layout_new(size_t text_columns);
void layout_free(Layout *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Layout, layout_free)

void layout_row(Layout *self);
/* Adds a cell to the last row. */
void layout_cell(Layout *self, const char *text);
void layout_cells(Layout *self, const char *const *texts, size_t count);
void layout_print(const Layout *self);
