/* Where a study stands: all that a report shows which takes model runs to find. */
#pragma once

#include "loop/overview/fit.h"

typedef struct {
    Campaign *campaign;
    GArray *batch; /* Of Score: the next experiments, just as `suggest` gives them. */
    bool stop;     /* Whether no design reaches stop_gain. */
    GainMap *gain_map;
    Fit *fit;
    Warnings *warnings;
    size_t choice_runs, picture_runs; /* Whether made or found in the cache. */
} Overview;

Overview *overview_new(Campaign *campaign, GError **error);
void overview_free(Overview *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Overview, overview_free)
