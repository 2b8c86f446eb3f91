/* The designs that a command line asks about. */
#pragma once

#include "cli/workspace.h"

/* Those of --at and --grid, as an array of doubles; with neither flag, the study's candidates or
 * else a grid of a few dozen. If they are experiments `to_run`, one that the study does not allow
 * draws a warning. */
GArray *designs_from_flags(const Workspace *workspace, bool to_run, GError **error);
