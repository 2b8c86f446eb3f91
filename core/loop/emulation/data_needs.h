/* What a posterior needs of the emulator. Call campaign_learn first. */
#pragma once

#include "loop/emulation/need.h"

/* Adds to `needs`, and sets the campaign's `posterior_error`. */
bool data_needs_add(Campaign *campaign, GPtrArray *needs, GError **error);
/* Has later posteriors count the emulator's error at each measured design as more noise. */
bool data_needs_add_noise(const Campaign *campaign, GError **error);
