/* Finds where in a data file a typed experiment belongs: in a pending one's cells, or in new rows.
 */
#pragma once

#include "study/draft.h"
#include "study/revision.h"

#define NEW_EXPERIMENT SIZE_MAX

typedef struct {
    size_t experiment; /* Its first row, or NEW_EXPERIMENT. */
    size_t replicate;
} Placement;

/* The pending row with this `number`; or, if that is 0, the first that the draft answers; or else a
 * new one. */
bool placement_find(const Draft *draft, size_t number, Placement *placement, GError **error);
/* Writes the draft there, and returns in `row` the first row that has one of its cells. A new
 * experiment with no step of its own gets `next_step`. */
bool placement_write(Placement placement, const Draft *draft, size_t next_step, Revision *revision,
                     size_t *row, GError **error);
