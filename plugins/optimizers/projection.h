/* Brings a point back to the allowed designs. It costs no model run. */
#pragma once

#include <boed/optimizer.h>

/* Moves a point into the box and, if it breaks the constraint, to an allowed point close by, so
 * that a search slides along the constraint's edge. `inside` is any allowed point. */
void project_to_allowed(const boed_search *search, const double *inside, double *point);
