/* What a gain needs of the emulator.
 *
 * An error that is a share r of the predictions' spread can stretch that spread by 1 + r, and so
 * adds or takes about r nats. A weak experiment is less sensitive, and one with several outputs is
 * as sensitive as the narrowest of the directions in which they inform. */
#pragma once

#include "loop/emulation/need.h"
#include "loop/scoring/batch.h"
#include "loop/scoring/score.h"

/* Notes a score for the rounds. One that is not for ranking also has its bounds widened by what the
 * emulator's error could do. With no emulator it does nothing. */
bool gain_needs_note(const DesignBatch *batch, bool ranking, Score *score, GError **error);

/* The need at one design of about this gain, which falls short of the best by `gap` nats. */
Need *gain_needs_of_rival(const Campaign *campaign, const double *design, size_t step, double gain,
                          double gap, GError **error);
