/* The designs that lost a search, but might have won it but for the emulator's error. */
#pragma once

#include "loop/emulation/score_notes.h"

/* Adds a need of this campaign's emulator for each of some that are spread over all those tried. */
bool rivals_add(const Campaign *campaign, const ScoreNotes *notes, GPtrArray *needs,
                GError **error);
