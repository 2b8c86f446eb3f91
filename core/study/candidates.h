/* The file of the only designs that a study allows. */
#pragma once

#include "study/space.h"

/* `count` x design variables. Repeats, and those that the constraint forbids, are left out. `place`
 * is the line that names the file. */
double *candidates_read(Space *space, const char *path, const char *place, size_t *count,
                        GError **error);
