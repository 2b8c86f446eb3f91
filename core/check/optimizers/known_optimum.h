/* A search whose merit has one known maximum, and which notes how the optimizer behaves. */
#pragma once

#include "check/support/check_context.h"
#include "loop/search/geometry.h"
#include "runtime/instance.h"

enum { MOST_DIMENSIONS = 3 };

typedef struct {
    const char *about;
    const char *design; /* The lines of a study's [design], and any section after it. */
    double height;
    bool beyond;       /* The top lies outside the cube. */
    size_t candidates; /* How many random designs are the only ones; or 0. */
    size_t budget;     /* 0 for none. */
    /* From this request for merits on, counted from 1, the answer is `stop`. 0 for never. */
    size_t stop_at;
    boed_status stop;
} SearchProblem;

typedef struct {
    Geometry geometry; /* First, so that its pointer leads back here. */
    const SearchProblem *problem;
    Study *study;
    Instance *optimizer;
    Domain *domain;
    double top[MOST_DIMENSIONS];
    GHashTable *charged; /* From a design to the particles paid for there. */
    size_t runs_left;

    /* What the optimizer did. */
    size_t requests, refusals;
    bool asked_nonsense; /* A point was not finite. */
    size_t leader_particles;
    double leader_merit, leader[MOST_DIMENSIONS]; /* The best point on the most particles. */
    boed_status status;
    double best[MOST_DIMENSIONS];
} KnownOptimum;

/* Runs the optimizer under test on the merit function of this `replicate`. Its status is no error,
 * unless it failed or refused of its own accord. */
KnownOptimum *known_optimum_search(CheckContext *context, const SearchProblem *problem,
                                   size_t replicate, size_t threads, GError **error);
void known_optimum_free(KnownOptimum *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KnownOptimum, known_optimum_free)

/* The share of allowed designs that beat the one which the host would take from this search. */
double known_optimum_shortfall(const KnownOptimum *self);
