/* The checks of an estimator's gains about targets. */
#pragma once

#include "check/support/check_context.h"

bool check_parameter_targets(CheckContext *context, GError **error);
bool check_derived_targets(CheckContext *context, GError **error);
