/* What lets `run --out` go on after an interruption: a file in that folder, until the run is done.
 * It holds the experiments that were chosen. Measuring and learning are cheap, and are repeated. */
#pragma once

#include "cli/workspace.h"
#include "loop/rehearsal/rehearsal.h"

/* Whether the folder holds an unfinished run. */
bool checkpoint_exists(const char *folder);
/* Gives a rehearsal that has not started its `chosen`, its trace and the warnings so far. Refuses
 * a run of another study or other flags, and one whose data the user has changed. */
bool checkpoint_read(const Workspace *workspace, const char *folder, Rehearsal *rehearsal,
                     GError **error);
/* Call it before the folder's other files are written. */
bool checkpoint_write(const Workspace *workspace, const char *folder, const Rehearsal *rehearsal,
                      GError **error);
void checkpoint_remove(const char *folder);
