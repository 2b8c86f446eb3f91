/* The gain as a plot in a terminal. */
#pragma once

#include "study/space.h"

/* A small plot of gain against the one design variable, with the design `best` marked. `pairs`
 * holds `count` designs in any order, each followed by its gain. It prints nothing under --quiet,
 * for more variables, or if there is no curve to see. */
void print_gain_plot(const Space *space, const double *pairs, size_t count, double best,
                     const char *title);
