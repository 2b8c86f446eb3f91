/* The pair sums for any noise, through the host's likelihood. Counts repeat, so equal measurements
 * share the work. */
#pragma once

#include "pair_sums.h"

/* Fills in the subset's sums. Check `arena->failed` before using them. */
boed_status sums_by_host(const Subset *subset, Arena *arena);
