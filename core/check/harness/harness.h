/* The conformance harness: puts a plugin through its checks. docs/checks.md lists them. */
#pragma once

#include "check/harness/check_process.h"

typedef struct {
    TimeLimit limit;
    const char *only; /* NULL, or the one check to run, and that in this process. */
    /* Gets each outcome as it comes, none of them VERDICT_REFUSED. */
    void (*report)(void *context, const Check *check, const Outcome *outcome);
    void *context;
} Harness;

/* `found` is the plugin's file as the registry found it. A failed check is no error. */
bool harness_run(const Harness *self, const PluginUnderTest *tested, const Found *found,
                 GError **error);
