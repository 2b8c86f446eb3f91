/* That runs which share their work give what they give alone. */
#pragma once

#include "check/support/check_context.h"

bool model_shares_faithfully(CheckContext *context, GError **error);
