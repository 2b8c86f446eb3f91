/* One attempt at an answer on emulators as they stand, and what it needs of them. */
#pragma once

#include "loop/emulation/score_notes.h"
#include "loop/emulation/teaching.h"

typedef struct {
    GPtrArray *list;
    guint length;
} Mark;

typedef struct {
    Campaign *const *campaigns;
    size_t campaign_count;
    Teaching *teachings; /* One for each campaign that has an emulator. */
    size_t count;
    bool (*attempt)(void *context, GError **error);
    void *context;
    GArray *marks; /* Of Mark: how long each list of warnings was before the first attempt. */
    bool answered; /* Whether the last try went as far as the attempt. */
} Assessment;

bool assessment_init(Assessment *self, Campaign *const *campaigns, size_t count, GError **error);
void assessment_clear(Assessment *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Assessment, assessment_clear)

/* Fits each emulator that can be, finds the posteriors, makes the attempt and fills each teaching's
 * needs. Unless `whole`, it stops after a posterior that is far from settled. */
bool assessment_make(Assessment *self, bool whole, GError **error);
/* Makes the attempt again, with the emulators' errors counted as more noise in the data. */
bool assessment_allow_for_errors(Assessment *self, GError **error);
