/* Finds allowed designs. None of this costs a model run. */
#pragma once

#include "ledger.h"

/* Moves a point into the box and, if it breaks the constraint, to an allowed point close by, so
 * that a search slides along the constraint's edge. `inside` is any allowed point. */
void region_project(const boed_search *search, const double *inside, double *point);

/* The number of points in a grid of `continuous` values for each continuous variable, and at most
 * `discrete` for each other one. */
double region_grid_size(const boed_search *search, size_t continuous, size_t discrete);
/* The allowed sites of that grid; or, if there are candidates, all of them. */
GPtrArray *region_grid(Ledger *ledger, size_t continuous, size_t discrete);

/* Every allowed site if the designs are few enough to list, and else NULL. */
GPtrArray *region_list(Ledger *ledger);

/* Up to `count` allowed sites that are spread out, and reach the box's faces and any islands. */
GPtrArray *region_spread(Ledger *ledger, size_t count);
/* Up to `count` of the sites in `pool`, likewise. */
GPtrArray *region_thin(const Ledger *ledger, const GPtrArray *pool, size_t count);
