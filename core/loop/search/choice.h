/* The two questions that users ask of designs: which is best, and how good are these. */
#pragma once

#include "loop/search/search.h"

/* Refuses, before any model run, a batch of this size that could not be chosen. */
bool choice_check(Campaign *campaign, const Domain *domain, size_t batch, GError **error);
/* Adds to `batch`, an array of Score, the design that adds most to those already in it. Its score
 * covers them all. */
bool choice_extend(Campaign *campaign, const Domain *domain, GArray *batch, SearchLog log,
                   GError **error);
/* The study's next batch, from among its candidates or ranges, as an array of Score. */
GArray *choice_suggest(Campaign *campaign, SearchLog log, GError **error);

/* Scores each of `count` designs alone, as the next experiment, on at most `particles`. All
 * together stay within `budget` runs, unless that is 0. */
GArray *choice_score(Campaign *campaign, const double *designs, size_t count, size_t particles,
                     size_t budget, GError **error);

/* Whether even this best design is sure to teach less than the study's stop_gain. */
bool choice_should_stop(const Study *study, const Score *best);
