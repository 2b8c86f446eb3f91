/* Runs a check in a fresh process, so that a crash, a hang or an exit is a result. */
#pragma once

#include "check/harness/outcome.h"

#define CHECK_PROCESS_COMMAND "internal-check"

typedef struct {
    size_t seconds;   /* The longest that a plugin may take over one input. */
    bool heeds_study; /* A model gets the study's own timeout for each run on top of that. */
} TimeLimit;

/* False only if no process could be started, or the user interrupted. */
bool check_process_run(const PluginUnderTest *tested, const Check *check, TimeLimit limit,
                       Outcome *outcome, GError **error);
/* The work of that process. Returns its exit code. */
int check_process_serve(void);
