/* The study that a plugin is checked in. */
#pragma once

#include "check/exam.h"

/* The study in `text`, with the user's options for the plugin, seed and particles laid over it. */
Study *setting_from_text(const Exam *exam, const char *text, GError **error);
/* For a model: the user's study, else its example, else a made-up one of its sizes. For the other
 * kinds, a small linear problem. */
Study *setting_study(const Exam *exam, GError **error);
bool setting_is_made_up(const Exam *exam);

/* Turns an error met in setting the plugin up into a skip, a broken rule or the user's mistake,
 * by whose study it is. Takes `cause`, and returns false. */
bool setting_blame(const Exam *exam, GError **cause, GError **error);
