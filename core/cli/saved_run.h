/* The folder that `run --out` saves: a study in its own right. */
#pragma once

#include "cli/workspace.h"

/* Refuses a folder that holds files, or that could not be made. NULL passes. */
bool saved_run_check(const char *folder, GError **error);
/* Writes study.ini and study.csv. `truth` may be NULL. */
bool saved_run_write_study(const Workspace *workspace, const char *folder, const double *truth,
                           GError **error);
bool saved_run_write_file(const char *folder, const char *name, const char *text, GError **error);
bool saved_run_make_folder(const char *folder, GError **error);
