/* A second look at the designs that a search gave up on few particles. */
#pragma once

#include "loop/search/search.h"

/* What a design adds to other experiments' gain about targets is a small difference of two noisy
 * gains, which an optimizer trusts too soon. So in that case the closest rivals of the member's
 * design are scored on all the particles, as far as the budget allows, and the best takes its
 * place. */
bool rivals_review(Search *search, GError **error);
