/* Has the optimizer look for the best design for one member of a batch. */
#pragma once

#include "loop/search/geometry.h"
#include "loop/search/selection.h"

/* What a caller may want to see of a search. Any member may be NULL. */
typedef struct {
    GString *trace; /* Gets a line of CSV for each of the optimizer's reports. */
    GArray *survey; /* Gets the designs of its widest sweep, as doubles, each then its merit. */
    bool *stop;     /* Gets whether every design is sure to teach less than stop_gain. */
} SearchLog;

/* A design that was scored on some number of particles. */
typedef struct {
    double merit;
    size_t particles, order;
    double design[];
} Visit;

typedef struct {
    Geometry geometry; /* First, so that its search's pointer leads back here. */
    Selection *selection;
    size_t member;
    bool ignores_cost;
    size_t charged_before;
    double *start;
    GHashTable *earlier_gains; /* By number of particles. */
    GHashTable *visits;        /* Of Visit, by design and number of particles. */
    SearchLog log;
} Search;

/* The member must be one of the selection's, and the domain narrowed for it. It runs no model, and
 * refuses what the estimator cannot do. */
Search *search_new(Selection *selection, size_t member, SearchLog log, GError **error);
void search_free(Search *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Search, search_free)

/* A design's merit, which is scored only once on each number of particles. It may leave the design
 * in the member's place. */
bool search_visit(Search *self, const double *design, size_t particles, double *merit,
                  GError **error);
/* Whether the design has been scored on all the particles. */
bool search_has_settled(const Search *self, const double *design);

/* These three leave their design in the member's place. */

/* Runs the optimizer. `found` is false if every design that it tried was unusable. */
bool search_optimize(Search *self, bool *found, GError **error);
/* Likewise, but it only improves on the member's present design. The optimizer must offer that. */
bool search_refine(Search *self, bool *found, GError **error);
/* Gives up the present design for the best of the others. False if there is none. */
bool search_next_best(Search *self);

/* The usable visits: those on the most particles first, and of them the best. */
GPtrArray *search_ranking(const Search *self);

/* The first line of a trace, which is CSV. */
GString *trace_new(const Study *study);
