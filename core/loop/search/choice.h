/* The two questions that users ask of designs: which are best, and how good are these. */
#pragma once

#include "loop/search/search.h"

typedef struct {
    Domain *domain;
    size_t size;
    bool uses_up;      /* As in Selection. */
    bool ends_at_stop; /* Whether to choose nothing if the study can stop. */
    SearchLog log;
} BatchRequest;

/* Refuses, before any model run, a batch that could not be chosen. */
bool choice_check(Campaign *campaign, const BatchRequest *request, GError **error);
/* The designs that teach most together, as an array of Score, each of which covers those before it
 * too. It is short if the designs run out. */
GArray *choice_batch(Campaign *campaign, const BatchRequest *request, GError **error);
/* Both of those for the study's next batch, from among its candidates or ranges. */
GArray *choice_suggest(Campaign *campaign, SearchLog log, GError **error);

/* Scores each of `count` designs alone, as the next experiment, on at most `particles`. All
 * together stay within `budget` runs, unless that is 0. */
GArray *choice_score(Campaign *campaign, const double *designs, size_t count, size_t particles,
                     size_t budget, GError **error);
/* Scores them as one batch, as choice_batch would, within the study's budget. */
GArray *choice_score_together(Campaign *campaign, const double *designs, size_t count,
                              GError **error);
