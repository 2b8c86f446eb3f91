/* A model's derivatives against central differences. */
#pragma once

#include "check/support/check_context.h"

bool model_differentiates(CheckContext *context, GError **error);
