/* Bounds for targets that are linear in the latents, as parameters are, and as the logarithms of
 * products of lognormal ones are. One Gaussian on latents and measurements then says what is learnt
 * about the targets, and errs on them by no more than the gap between its own two bounds. */
#pragma once

#include "sample.h"

/* Both are NaN for other targets, and where the Gaussian gives no such bound. Check `arena->failed`
 * before using them. */
boed_status linear_bounds_find(Average *lower, Average *upper, Arena *arena, const Sample *sample);
