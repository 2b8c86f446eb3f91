/* The checks of an executor. */
#pragma once

#include "check/support/check_context.h"

extern const Check EXECUTOR_CHECKS[];
