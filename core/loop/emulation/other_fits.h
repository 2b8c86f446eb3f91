/* Looks for parameters, far from the posterior, that would fit the data as well if the emulator
 * were as wrong there as it may be. A peak that the emulator misses has no particles to give it
 * away. */
#pragma once

#include "loop/emulation/measured_inputs.h"
#include "loop/emulation/need.h"

/* Adds a need for each of the most likely. `posterior` is the posterior's own, at `inputs`. */
bool other_fits_add(const Campaign *campaign, const MeasuredInputs *inputs, const Need *posterior,
                    GPtrArray *needs, GError **error);
