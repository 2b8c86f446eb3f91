/* The checks of a model. */
#pragma once

#include "check/support/check_context.h"

extern const Check MODEL_CHECKS[];
