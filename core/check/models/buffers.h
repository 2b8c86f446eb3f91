/* What a model does to the arrays that it is given. */
#pragma once

#include "check/support/check_context.h"

bool model_writes_all(CheckContext *context, GError **error);
bool model_stays_in_bounds(CheckContext *context, GError **error);
bool model_leaves_inputs(CheckContext *context, GError **error);
