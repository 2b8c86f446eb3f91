/* The study that a plugin is checked in. */
#pragma once

#include "check/support/check_context.h"

/* The study in `text`, with the user's options for the plugin, seed and particles laid over it. */
Study *check_study_from_text(const CheckContext *context, const char *text, GError **error);
/* For a model: the user's study, else its example, else a made-up one of its sizes. For the other
 * kinds, a small linear problem. */
Study *check_study_new(const CheckContext *context, GError **error);
bool check_study_is_made_up(const CheckContext *context);

/* Turns an error met in setting the plugin up into a skip, a broken rule or the user's mistake,
 * by whose study it is. Takes `cause`, and returns false. */
bool check_study_blame(const CheckContext *context, GError **cause, GError **error);
