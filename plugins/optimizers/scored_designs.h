/* The designs that a search has met, their merits, and the model runs spent on them. */
#pragma once

#include <boed/optimizer.h>
#include <glib.h>

/* A design and its merit. ScoredDesigns owns it and holds each once, so equal designs have equal
 * addresses. */
typedef struct {
    double merit;     /* From the latest scoring; minus infinity before the first. */
    size_t particles; /* Of that scoring. */
    size_t paid;      /* The most particles that it was ever scored on. */
    size_t dimensions;
    double point[];
} Design;

typedef struct {
    const boed_search *search;
    GHashTable *designs;
    size_t spent;
    size_t limit;       /* Scoring that would take `spent` past this is declined. */
    boed_status status; /* The host's first error. After one, all scoring is declined. */
} ScoredDesigns;

ScoredDesigns scored_designs_open(const boed_search *search);
void scored_designs_close(ScoredDesigns *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(ScoredDesigns, scored_designs_close)

/* The design at a point that is already snapped, such as a candidate. */
Design *scored_designs_enter(ScoredDesigns *self, const double *point);
/* The design nearest to any point. */
Design *scored_designs_nearest(ScoredDesigns *self, const double *point);

size_t scored_designs_left(const ScoredDesigns *self);
/* The greatest power of two up to `particles`, within the counts that the search takes. */
size_t scored_designs_round(const ScoredDesigns *self, double particles);

/* How many of the leading designs `runs` would bring to this count of particles. */
size_t scored_designs_affordable(const GPtrArray *designs, size_t particles, size_t runs);

/* Brings a design's merit to this count of particles. False if that was declined. */
bool scored_designs_score(ScoredDesigns *self, Design *design, size_t particles);
/* Scores as many of the leading designs as it can, and returns their number. */
size_t scored_designs_score_all(ScoredDesigns *self, const GPtrArray *designs, size_t particles);
/* Likewise, but then drops those declined, and sorts the rest, best first. */
void scored_designs_rank(ScoredDesigns *self, GPtrArray *designs, size_t particles);

/* Ends an optimizer's work: fills `best` from the winner, if there is one. */
boed_status scored_designs_conclude(const ScoredDesigns *self, const Design *winner, double *best);

static inline Design *design_at(const GPtrArray *designs, size_t index) {
    return designs->pdata[index];
}

double squared_distance(const double *a, const double *b, size_t dimensions);
