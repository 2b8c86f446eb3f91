/* What several commands print. */
#pragma once

#include "cli/print/json.h"
#include "cli/workspace.h"

/* Ends a command: `reply` with its accounts under --json, or else a line on the model runs; then
 * the warnings. */
void print_ending(const Workspace *workspace, json_t *reply, RunCounts counts,
                  const Warnings *warnings);
/* The same, with the campaign's own counts and warnings. */
void print_campaign_ending(const Workspace *workspace, json_t *reply);

static inline bool wants_text(const Workspace *workspace) {
    return !arguments_value(workspace->arguments, FLAG_JSON);
}
