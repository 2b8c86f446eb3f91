/* Looks for a first allowed point. It costs no model run. */
#pragma once

#include <boed/optimizer.h>

/* As boed_optimizer's find_allowed. */
bool hunt_allowed(const boed_search *search, double *point);
