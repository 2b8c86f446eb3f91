/* Adds to a batch the design that adds most to it. */
#pragma once

#include "loop/search/search.h"

typedef struct {
    size_t budget; /* For this member, or 0. */
    double effort; /* As in boed_search. */
    bool ignores_cost;
    SearchLog log;
} MemberRequest;

/* The domain must be narrowed for it. `score` covers all the members, and beyond the first is only
 * fit for ranking. Returns the finished search. */
Search *member_add(Selection *selection, const MemberRequest *request, Score *score,
                   GError **error);

/* Fails, with the reason that no design could be scored. */
bool nothing_works(const Campaign *campaign, GError **error);
