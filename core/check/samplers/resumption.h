/* That a sampler's particles do not depend on the way to them. The problem needs several rows. */
#pragma once

#include "check/support/problem.h"

/* Not on the threads, nor on draws made between the rows. */
bool resumption_repeats(CheckContext *context, const Problem *problem, GError **error);
/* Not on a save and a restore after any row. */
bool resumption_restores(CheckContext *context, const Problem *problem, GError **error);
