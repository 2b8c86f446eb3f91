/* The checks of an emulator. */
#pragma once

#include "check/support/check_context.h"

extern const Check EMULATOR_CHECKS[];
