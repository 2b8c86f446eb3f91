/* Designs beside a given one that no change of a single variable leads to. */
#pragma once

#include "scored_designs.h"

/* Up to `most` of them. With a list, they are the nearest candidates. Otherwise they trade one
 * variable for another that the constraint holds down, by `steps` or wholly; `draw` picks among
 * those. */
GPtrArray *neighbours_of(ScoredDesigns *scored, const Design *design, const double *steps,
                         size_t most, size_t draw);
