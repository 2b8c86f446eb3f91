/* An experiment as the user typed it, before it has a place in the data file. */
#pragma once

#include "study/sheet.h"

typedef struct {
    size_t output;
    size_t column; /* Its place in the header, if it was given by a replicate's heading; or
                      NO_COLUMN. */
    size_t turn;   /* How many values of this output were given before it, by the output's name. */
    Reading reading;
    char *text; /* Its cell, in the file's own style. */
} DraftCell;

typedef struct {
    const Sheet *sheet;
    double *design; /* NaN where it is not given. */
    size_t step;    /* 0 if it is not given. */
    GArray *cells;  /* Of DraftCell. */
    char **others;  /* For each place in the header: text for a column that is not the study's. */
} Draft;

/* Nothing is given yet. */
Draft draft_new(const Sheet *sheet);
void draft_clear(Draft *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Draft, draft_clear)

/* Reads NAME=VALUE words, ended by NULL. */
bool draft_read(Draft *self, const char *const *words, GError **error);
/* Gives this reading to each output that has none. */
void draft_fill(Draft *self, Reading reading);

static inline const DraftCell *draft_cell(const Draft *self, size_t index) {
    return &g_array_index(self->cells, DraftCell, index);
}
