/* Changes to a data file, in that file's own style. They are made to its sheet too, which then says
 * what the revised file must mean. */
#pragma once

#include "base/text.h"
#include "study/sheet.h"

typedef struct {
    Sheet *sheet;
    GTree *rows; /* From a changed or added row to the new text of its cells: NULL where it has
                    none. */
} Revision;

Revision revision_new(Sheet *sheet);
void revision_clear(Revision *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Revision, revision_clear)

/* Adds a row with nothing in it, and returns it. */
size_t revision_add_row(Revision *self);
/* Gives a row these settings. A cell that already says so keeps its spelling. */
void revision_set_design(Revision *self, size_t row, const double *design, size_t step);
/* Writes an output's cell. `old` is the sheet's present one, or NULL. */
void revision_set_cell(Revision *self, SheetCell *old, SheetCell cell, const char *text);
/* Writes any other. */
void revision_set_text(Revision *self, size_t row, size_t column, const char *text);

/* The TextEdits to `text`, which the sheet was read from, for its changed rows. */
GArray *revision_edits(const Revision *self, const char *text);
/* The lines of the added rows. */
char *revision_lines(const Revision *self);
/* Whether the revised file, read again, means what it must. */
bool revision_holds(const Revision *self, const Sheet *after);
