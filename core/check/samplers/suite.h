/* The checks of a sampler. */
#pragma once

#include "check/support/check_context.h"

extern const Check SAMPLER_CHECKS[];
