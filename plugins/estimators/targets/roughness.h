/* Whether the outputs swing faster with a target than the particles can follow. The runs in hand
 * cannot tell that from the effect of the other parameters, but a few more can. */
#pragma once

#include "sample.h"

/* It makes at most `runs`, and finds nothing rough if they or the budget are too few. Check
 * `arena->failed` before using the result. */
boed_status roughness_find(bool *rough, Arena *arena, const Sample *sample, double runs);
