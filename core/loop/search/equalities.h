/* Moves a design on to the constraint's equalities, which no search would meet by chance. */
#pragma once

#include "study/space.h"

bool space_has_equalities(const Space *space);
/* Whether there is one that every design must meet. */
bool space_requires_equality(const Space *space);

/* Moves a point of the unit cube, whose levels are at their centres, to one close by at which the
 * equalities hold. If it can, it leaves alone the variables that have levels or are at an end of
 * their range. Returns whether the design is then allowed; if not, the point is as it was. */
bool equalities_meet(Space *space, double *point);
/* The same, but one variable stays as it is. */
bool equalities_meet_holding(Space *space, double *point, size_t held);

/* The same for a design in the user's units, of which only the continuous variables from `first` on
 * may move, unless they are at an end. */
bool equalities_restore(Space *space, double *design, size_t first);
