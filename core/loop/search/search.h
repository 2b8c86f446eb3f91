/* Has the optimizer look for the design that best extends a batch. */
#pragma once

#include "loop/scoring/scoring.h"
#include "loop/search/domain.h"

/* What a caller may want to see of a search. Either member may be NULL. */
typedef struct {
    GString *trace; /* Gets a line of CSV for each of the optimizer's reports. */
    GArray *survey; /* Gets the designs of its widest sweep, as doubles, each then its merit. */
} SearchLog;

typedef struct {
    boed_search search; /* First, so that its pointer leads back here. */
    Campaign *campaign;
    const Domain *domain;
    size_t earlier;  /* Designs already in the batch. */
    double *designs; /* Those, and then the one being tried. */
    boed_noise *noise, *earlier_noise;
    GHashTable *earlier_gains; /* By number of particles. */
    GHashTable *visits;        /* Of Visit, by design and number of particles. */
    SearchLog log;
} Search;

/* `earlier` is an array of Score. It runs no model, and refuses what the estimator cannot do. */
Search *search_new(Campaign *campaign, const Domain *domain, const GArray *earlier, SearchLog log,
                   GError **error);
void search_free(Search *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Search, search_free)

/* The place of the design being tried, where the two functions below leave theirs. */
double *search_design(const Search *self);
/* Runs the optimizer. `found` is false if every design that it tried was unusable. */
bool search_optimize(Search *self, bool *found, GError **error);
/* Gives up the present design for the best of the others. False if there is none. */
bool search_next_best(Search *self);

/* The first line of a trace, which is CSV. */
GString *trace_new(const Study *study);
