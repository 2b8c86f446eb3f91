/* The designs that a search has met, their merits, and the model runs spent on them. */
#pragma once

#include <boed/optimizer.h>
#include <glib.h>

/* A design. The ledger owns it and holds each once, so equal designs have equal addresses. */
typedef struct {
    double merit;     /* From the latest scoring; minus infinity before the first. */
    size_t particles; /* Of that scoring. */
    size_t paid;      /* The most particles that it was ever scored on. */
    size_t dimensions;
    double point[];
} Site;

typedef struct {
    const boed_search *search;
    GHashTable *sites;
    size_t spent;
    size_t limit;       /* Scoring that would take `spent` past this is declined. */
    boed_status status; /* The host's first error. After one, all scoring is declined. */
} Ledger;

Ledger ledger_open(const boed_search *search);
void ledger_close(Ledger *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Ledger, ledger_close)

/* The site of a point that is already snapped, such as a candidate. */
Site *ledger_enter(Ledger *self, const double *point);
/* The site of the design nearest to any point. */
Site *ledger_nearest(Ledger *self, const double *point);

size_t ledger_left(const Ledger *self);
/* The greatest power of two up to `particles`, within the counts that the search takes. */
size_t ledger_round(const Ledger *self, double particles);

/* How many of the leading sites `runs` would bring to this count of particles. */
size_t ledger_affordable(const GPtrArray *sites, size_t particles, size_t runs);

/* Brings a site's merit to this count of particles. False if that was declined. */
bool ledger_score(Ledger *self, Site *site, size_t particles);
/* Scores as many of the leading sites as it can, and returns their number. */
size_t ledger_score_all(Ledger *self, const GPtrArray *sites, size_t particles);
/* Likewise, but then drops those declined, and sorts the rest, best first. */
void ledger_rank(Ledger *self, GPtrArray *sites, size_t particles);

/* Ends an optimizer's work: fills `best` from the winner, if there is one. */
boed_status ledger_conclude(const Ledger *self, const Site *winner, double *best);

static inline Site *site_at(const GPtrArray *sites, size_t index) {
    return sites->pdata[index];
}

double squared_distance(const double *a, const double *b, size_t dimensions);
