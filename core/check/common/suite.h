/* The checks of every kind of plugin. */
#pragma once

#include "check/support/check_context.h"

extern const Check COMMON_CHECKS[];
