/* The file of the only designs that a study allows. */
#pragma once

#include "study/study.h"

/* Sets the study's candidates. Repeats, and those that the constraint forbids, are left out. */
bool candidates_read(Study *study, const char *path, GError **error);
