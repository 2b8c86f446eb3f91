/* What to say when the word given for a study names something else. */
#pragma once

#include "base/fault.h"

/* Refuses a folder, a table or a file that is not there, and names the study probably meant. */
bool check_study_path(const char *path, GError **error);
