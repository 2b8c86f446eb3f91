/* The gain as a plot in a terminal. */
#pragma once

#include "study/space.h"

/* A small plot of gain against the one variable that is chosen, with the design `best` marked.
 * `survey` holds designs in any order, each followed by its gain. It prints nothing under --quiet,
 * for more variables, or if there is no curve to see. */
void print_gain_plot(const Space *space, const GArray *survey, const double *best,
                     const char *title);
