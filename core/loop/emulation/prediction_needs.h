/* What predictions that are shown, or that derived quantities read, need of the emulator. */
#pragma once

#include "loop/emulation/need.h"

/* Adds a need for each that the emulation remembers being asked for. */
bool prediction_needs_add(const Emulation *emulation, GPtrArray *needs, GError **error);
