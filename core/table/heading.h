/* What a column's heading says besides its name: "Reaction Time 2 (ms)". */
#pragma once

#include "table/records.h"

typedef struct {
    char *name; /* "Reaction_Time_2": without the unit, and with _ for dots, spaces and hyphens. */
    char *unit; /* "ms", or NULL. */
    char *stem; /* "Reaction_Time" if the name ends in _ and a number; otherwise NULL. */
    guint64 number; /* 2 */
} Heading;

Heading heading_parse(const char *text);
void heading_clear(Heading *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Heading, heading_clear)

/* The text of a header's cell, without the comment mark that NumPy puts before the first. */
const char *heading_text(const Record *header, size_t index);
/* The same text for any letter case. */
char *heading_fold(const char *text);
/* For a line that was split at its spaces: drops a label such as "Data:", and joins units and
 * replicates' numbers to the names before them. New text goes in `store`. */
void heading_join_words(Record *header, GStringChunk *store);
/* The index of `text` among the names, or else of one in another letter case; or `count`. */
size_t heading_find(const char *text, const char *const *names, size_t count);
