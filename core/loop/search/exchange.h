/* Makes a batch good as a whole, by replacing one member at a time. Most replacements come from a
 * shortlist of the designs that searches found good, whose runs are already made. */
#pragma once

#include "loop/search/search.h"

/* A shortlist is an array whose elements are whole designs. */
GArray *shortlist_new(const Selection *selection);
/* Adds a search's winner, and some runners-up that are unlike those listed. Returns whether the
 * winner was unlike them too. */
bool shortlist_extend(GArray *shortlist, const Search *search);

/* Whether a design is worth the same anywhere in a batch, and so the shortlist is of use. */
bool exchange_is_free(const Selection *selection);
/* Adds the best of the shortlist as a member, if any will do. */
bool exchange_add(Selection *selection, const GArray *shortlist, bool *added, GError **error);
/* Improves a whole batch, within its runs. */
bool exchange_improve(Selection *selection, GArray *shortlist, GError **error);
