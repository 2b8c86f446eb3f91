/* Finds allowed designs. None of this costs a model run. */
#pragma once

#include "scored_designs.h"

/* The number of points in a grid of `continuous` values for each continuous variable, and at most
 * `discrete` for each other one. */
double region_grid_size(const boed_search *search, size_t continuous, size_t discrete);
/* The point with this index in that grid. */
void region_grid_point(const boed_search *search, size_t continuous, size_t discrete, size_t index,
                       double *point);
/* The allowed designs of that grid; or, if there are candidates, all of them. */
GPtrArray *region_grid(ScoredDesigns *scored, size_t continuous, size_t discrete);

/* Every allowed design if the designs are few enough to list, and else NULL. */
GPtrArray *region_list(ScoredDesigns *scored);

/* Up to `count` allowed designs that are spread out, and reach the box's faces and any islands. */
GPtrArray *region_spread(ScoredDesigns *scored, size_t count);
/* Up to `count` of the designs in `choices`, likewise. */
GPtrArray *region_thin(const ScoredDesigns *scored, const GPtrArray *choices, size_t count);
