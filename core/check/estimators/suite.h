/* The checks of an estimator. */
#pragma once

#include "check/support/check_context.h"

extern const Check ESTIMATOR_CHECKS[];
