/* Which checks a plugin gets, and the running of one in this process. */
#pragma once

#include "check/harness/outcome.h"

/* The first and the last check of every plugin. Neither is a function of its own: one is the
 * loading that comes before any check, and the other watches standard output. */
extern const Check LOADS_CHECK, SILENT_CHECK;

/* Of Check, in order. A `kind` of 0 gives those that need no plugin. Unreference the array. */
GPtrArray *checks_of_kind(boed_kind kind);

/* Loads the plugin and runs its check of that name. If `watching`, standard output is collected
 * instead of shown. See CheckContext for `announce`. */
Outcome checks_run_one(const PluginUnderTest *tested, const char *name, bool watching,
                       void (*announce)(const CheckContext *context));
/* Likewise makes a model's `runs`, as in CheckContext, one at a time. */
Outcome checks_run_singly(const PluginUnderTest *tested, const char *runs,
                          void (*announce)(const CheckContext *context));
