/* The first look at the designs, on few particles. */
#pragma once

#include "scored_designs.h"

/* Scores up to `count` designs, and returns them best first. The first half is spread over all the
 * allowed designs, and the rest fills the gaps among the best of those. */
GPtrArray *screen_designs(ScoredDesigns *scored, size_t count, size_t particles);

/* The distance from a screened design to its nearest neighbour; or 0 if one of its few nearest is
 * better, which puts it on another's slope. */
double screen_spacing_if_top(const GPtrArray *ranked, size_t index);
