/* Spends model runs on one campaign's emulator, within the limits. */
#pragma once

#include "loop/emulation/need.h"
#include "loop/emulation/run_list.h"

/* With no --max-runs, one answer may take this many. */
enum { USUAL_MAX_RUNS = 300 };

typedef struct {
    Campaign *campaign;
    Emulator *emulator;
    GPtrArray *needs;       /* Of the latest attempt at an answer. */
    GHashTable *tried;      /* The keys of the runs asked for, since a lost one is never stored. */
    size_t rounds;          /* Of runs so far. */
    size_t first_run;       /* How many the process had made before, */
    size_t first_score_run; /* and how many of them were for scores. */
    size_t held_back;       /* Of a budget, for repeat tests. */
    /* The latest runs were spread blindly, or showed errors far beyond those that the emulator
     * owned to. Either way it has yet to pass a test. */
    bool untested, caught_out;
} Teaching;

/* Brings the emulator's runs up to date, and fits nothing. */
bool teaching_init(Teaching *self, Campaign *campaign, GError **error);
void teaching_clear(Teaching *self);

/* How many more runs may be made for this purpose. */
size_t teaching_runs_left(const Teaching *self, Purpose purpose);
/* Whether there are runs enough to fit. Short of those that the plugin wants to begin with, a few
 * will do once no more can be made. */
bool teaching_can_fit(const Teaching *self, Purpose purpose);
/* Makes up to `count` runs, spread over everything. */
bool teaching_spread(Teaching *self, Purpose purpose, size_t count, GError **error);
/* Makes runs for the needs until they seem met, or there are so many more that the answer should be
 * found again. Each round tests the emulator before it joins it. */
bool teaching_improve(Teaching *self, GError **error);
