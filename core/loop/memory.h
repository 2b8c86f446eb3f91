/* Whether a study fits in memory. */
#pragma once

#include "study/study.h"

/* Refuses a study whose particles would not fit in the memory that this process may use. */
bool memory_check(const Study *study, GError **error);

/* The bytes that a container or a scheduler's job allows, or infinity. `groups` is the text of
 * /proc/self/cgroup, and `mount` is where control groups are mounted. */
double memory_group_limit(const char *groups, const char *mount);
/* The same for scores of `size` experiments together, on top of some that are pending. */
bool memory_check_batch(const Study *study, size_t size, size_t pending, GError **error);
