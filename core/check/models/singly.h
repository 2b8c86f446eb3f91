/* Finds which of a batch's runs makes a model crash, hang or give up. */
#pragma once

#include "check/support/check_context.h"

/* Makes `runs`, as in CheckContext, one at a time, so that the last input is the one to blame. */
bool model_runs_singly(CheckContext *context, const char *runs, GError **error);
