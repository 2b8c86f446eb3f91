/* Measurements in the cells' order, less their trend. Taking away a function of the targets does
 * not change what is left to learn once they are known, and lets much wider cells pass for alike.
 */
#pragma once

#include "sample.h"

/* Returns the nats by which the trend flatters the measurements. Check `arena->failed`. */
double detrended_measurements(Measurements *result, Arena *arena, const Sample *sample);
