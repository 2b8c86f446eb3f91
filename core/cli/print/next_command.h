/* What the user should type once an experiment is done. */
#pragma once

#include "cli/workspace.h"

/* The `observe` command for each Score of a batch, quoted for a shell; NULL for an example study,
 * which has no file. Free the list with g_strfreev. */
char **observe_commands(const Workspace *workspace, const GArray *batch);
