/* The usual questions, each put in rounds. With no emulator they are just those that they name. */
#pragma once

#include "loop/emulation/run_list.h"
#include "loop/search/choice.h"

/* campaign_summarize and campaign_find_targets. */
bool settled_summary(Campaign *campaign, GError **error);
bool settled_targets(Campaign *campaign, GError **error);
/* choice_suggest; and with `summarize`, campaign_summarize on the same emulator. */
GArray *settled_suggestion(Campaign *campaign, SearchLog log, bool summarize, GError **error);
/* choice_batch. */
GArray *settled_batch(Campaign *campaign, const BatchRequest *request, GError **error);
/* choice_score within the study's particles and budget, or choice_score_together. */
GArray *settled_scores(Campaign *campaign, const double *designs, size_t count, bool together,
                       GError **error);

/* The `count` runs that would do most for the posterior and the next suggestion. */
RunList *settled_wanted(Campaign *campaign, size_t count, GError **error);
