/* The names in [study] target, or in --target. */
#pragma once

#include "study/derived.h"

/* Gives the targets' numbers among the unknown parameters and then the derived quantities, rising.
 * There are none if `entry` is NULL or names every parameter. */
bool targets_read(const Derived *derived, const Outputs *outputs, const Entry *entry,
                  size_t **targets, size_t *count, GError **error);
