/* Evenly spread designs, for a user who names none. */
#pragma once

#include "study/space.h"

/* A grid of at most `points` values a variable, and every named level, less the designs that the
 * constraint forbids: an array of doubles, with the last variable changing fastest. If none meets
 * the constraint's equalities, they are moved on to those. */
GArray *space_grid(Space *space, size_t points, GError **error);
