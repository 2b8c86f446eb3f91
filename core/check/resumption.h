/* That a sampler's particles do not depend on the way to them. The problem needs several rows. */
#pragma once

#include "check/problem.h"

/* Not on the threads, nor on draws made between the rows. */
bool resumption_repeats(Exam *exam, const Problem *problem, GError **error);
/* Not on a save and a restore after any row. */
bool resumption_restores(Exam *exam, const Problem *problem, GError **error);
