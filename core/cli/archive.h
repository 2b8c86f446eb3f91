/* The folder that `run --out` saves: a study in its own right. */
#pragma once

#include "cli/workspace.h"

/* Refuses a folder that holds files, or that could not be made. NULL passes. */
bool archive_check(const char *folder, GError **error);
/* Writes study.ini and study.csv. `truth` may be NULL. */
bool archive_save_study(const Workspace *workspace, const char *folder, const double *truth,
                        GError **error);
bool archive_save_file(const char *folder, const char *name, const char *text, GError **error);
