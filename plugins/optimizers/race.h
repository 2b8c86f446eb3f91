/* Successive halving: the leading sites go on to twice the particles, until one is left. */
#pragma once

#include "ledger.h"

/* Picks the best of `sites` with the runs that the ledger has left, starting on `particles` or
 * more. `sites` is used up; put the likeliest first. NULL if there are none. */
Site *race(Ledger *ledger, GPtrArray *sites, size_t particles);

/* Whether `site` trails `leader` by more than a count of particles could explain. */
bool race_is_lost(const Site *site, const Site *leader);
