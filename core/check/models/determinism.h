/* That a model's outputs depend on its input and on nothing else. Results must agree to the last
 * digit, since boed splits runs into batches by the clock and promises the same numbers anyway. */
#pragma once

#include "check/support/check_context.h"

bool model_repeats(CheckContext *context, GError **error);
bool model_ignores_order(CheckContext *context, GError **error);
bool model_ignores_batching(CheckContext *context, GError **error);
bool model_ignores_threads(CheckContext *context, GError **error);
bool model_declares_step(CheckContext *context, GError **error);
