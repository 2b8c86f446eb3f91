/* Finds an answer on an emulator, and makes model runs until its error could not change that
 * answer.
 *
 * The last attempt is on an emulator that was fitted afresh to all the runs, and whether it has
 * settled depends on nothing else. So the same question, asked again, makes no run. */
#pragma once

#include "loop/emulation/run_list.h"

/* Works out all of a command's answer, in place of any earlier one, and shows none of it. */
typedef bool (*Attempt)(void *context, GError **error);

/* With no emulator, calls `attempt` once. Otherwise as often as it takes, and between calls makes
 * the campaign's ensemble again. Predictions afterwards come from the last attempt's emulator. */
bool rounds_settle(Campaign *campaign, Attempt attempt, void *context, GError **error);
/* The same for an answer that rests on several models, any of which may have an emulator. */
bool rounds_settle_all(Campaign *const *campaigns, size_t count, Attempt attempt, void *context,
                       GError **error);

/* The `count` runs that would do most for the answer. It makes none. */
RunList *rounds_wanted(Campaign *campaign, Attempt attempt, void *context, size_t count,
                       GError **error);
