/* That a model's runs work, where a study will ask for them. boed survives a few that fail. */
#pragma once

#include "check/support/check_context.h"

bool model_runs(CheckContext *context, GError **error);
bool model_is_finite_on_prior(CheckContext *context, GError **error);
bool model_is_finite_at_corners(CheckContext *context, GError **error);
bool model_takes_inputs_whole(CheckContext *context, GError **error);
