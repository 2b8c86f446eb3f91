/* Brings a point back to the allowed designs. It costs no model run. */
#pragma once

#include <boed/optimizer.h>
#include <math.h>

/* Moves a point into the box and, if it breaks the constraint, to an allowed point close by, so
 * that a search slides along the constraint's edge. `inside` is any allowed point. */
void project_to_allowed(const boed_search *search, const double *inside, double *point);

/* Where a variable is nearest to 0: an ingredient left out, or a switch that is off. */
double coordinate_of_none(const boed_search *search, size_t k);
/* Leaves out one variable after another, in random order and never `spared`, until the point is
 * allowed. False if it never is. */
bool shed_until_allowed(const boed_search *search, boed_stream stream, size_t spared,
                        double *point);
/* The numbers below `count` in random order. Release them with g_free. */
size_t *shuffled_indices(const boed_search *search, boed_stream stream, size_t count);

static inline double clamp_unit(double coordinate) {
    return fmin(fmax(coordinate, 0), 1);
}
