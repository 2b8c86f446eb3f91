/* A batch while it is being chosen: its members so far, and the runs that it may still spend. */
#pragma once

#include "loop/scoring/scoring.h"
#include "loop/search/domain.h"

typedef struct {
    Campaign *campaign;
    Domain *domain; /* NULL if the members are given. */
    bool uses_up;   /* Whether each entry of the domain's list can be run only once. */
    size_t variables, count;
    double *designs;
    size_t particles; /* Every member and pending row has been run on so many. */
    size_t limit;     /* On the campaign's charged runs, or NO_LIMIT. */
    GHashTable *memo;
    boed_noise *noise; /* Of the latest score, with what the estimator needs for it. */
    size_t min_particles;
} Selection;

/* With room for `size` members, and `runs` for them all, or 0 for no limit. Learn first. */
Selection selection_new(Campaign *campaign, Domain *domain, size_t size, size_t runs);
void selection_clear(Selection *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Selection, selection_clear)

static inline double *selection_design(const Selection *self, size_t member) {
    return self->designs + member * self->variables;
}
void selection_set(Selection *self, size_t member, const double *design);
size_t selection_step(const Selection *self, size_t member);

/* NO_LIMIT if there is none. */
size_t selection_runs_left(const Selection *self);
/* Lets what comes next spend one of so many equal `parts` of those. */
void selection_allow_part(const Selection *self, size_t parts);
/* Whether what is allowed now would run all the members on this many particles. */
bool selection_affords(const Selection *self, size_t particles);
/* As many as `runs` pay for. Short of `all`, a power of two keeps prior particles balanced. */
size_t affordable_particles(size_t runs, size_t least, size_t all);

/* Sets `min_particles` for the first `count` members, or refuses what the estimator cannot do. */
bool selection_accept(Selection *self, size_t count, GError **error);
/* The score of the first `count` members. */
bool selection_score(Selection *self, size_t count, size_t particles, bool ranking, Score *score,
                     GError **error);
/* The gain of all the members, for ranking: NaN if the model mostly fails there, or the runs that
 * it needs are not allowed. */
bool selection_rank(Selection *self, size_t particles, double *gain, GError **error);

/* Whether `design` could be this member, beside the data and the other members. */
bool selection_is_free(const Selection *self, size_t member, const double *design);
/* Leaves the domain with the designs that could. False if there is none. */
bool selection_narrow_domain(Selection *self, size_t member);
