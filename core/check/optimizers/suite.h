/* The checks of an optimizer. */
#pragma once

#include "check/support/check_context.h"

extern const Check OPTIMIZER_CHECKS[];
