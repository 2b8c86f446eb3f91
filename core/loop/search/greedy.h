/* Builds a batch of `size` one member at a time, each the best beside those before it. `budget` is
 * for one member, or 0. The searches' best designs go on the shortlist. */
#pragma once

#include "loop/search/search.h"

/* The domain must be narrowed for it. It adds the member's score to `scores`, and says whether the
 * study can stop. */
bool greedy_first(Selection *selection, size_t size, SearchLog log, size_t budget,
                  GArray *shortlist, GArray *scores, bool *stop, GError **error);
/* It ends early if the designs run out. */
bool greedy_others(Selection *selection, size_t size, SearchLog log, size_t budget,
                   GArray *shortlist, GError **error);
