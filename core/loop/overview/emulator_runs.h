/* The model runs that a campaign's emulator has learnt from. */
#pragma once

#include "loop/campaign.h"

typedef struct {
    Standing standing;
    size_t count, failed;
    const Campaign *campaign;
} EmulatorRuns;

/* The campaign must have an emulator. */
EmulatorRuns emulator_runs(const Campaign *campaign);
/* An input is an unknown parameter or, after those, a design variable. In the user's units. */
double emulator_runs_input(const EmulatorRuns *self, size_t run, size_t input);
bool emulator_runs_failed(const EmulatorRuns *self, size_t run);
