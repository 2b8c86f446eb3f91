/* Successive halving: the leading designs go on to twice the particles, until one is left. */
#pragma once

#include "scored_designs.h"

/* Picks the best of `designs` with the runs that are left, starting on `particles` or
 * more. `designs` is used up; put the likeliest first. NULL if there are none. */
Design *successive_halving(ScoredDesigns *scored, GPtrArray *designs, size_t particles);

/* Whether `design` trails `leader` by more than a count of particles could explain. */
bool is_clearly_behind(const Design *design, const Design *leader);
