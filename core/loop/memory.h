/* Whether a study fits in memory. */
#pragma once

#include "study/study.h"

/* Refuses a study whose particles would not fit in the memory that this process may use. */
bool memory_check(const Study *study, GError **error);
