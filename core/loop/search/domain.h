/* The designs that a search may choose, as points of the unit cube. */
#pragma once

#include "study/study.h"

typedef struct {
    Space *space;
    size_t dimensions;
    Variable *variables; /* The study's; or, with candidates, ranges that just hold them. */
    size_t *levels;
    size_t candidate_count;
    double *candidates, *points; /* The same designs, in the user's units and in the cube. */
    GHashTable *positions;       /* From a candidate's point to its number. */
    double *start;               /* An allowed point. */
} Domain;

/* With `count` 0, all that the study's ranges and constraint allow; refused if that is nothing. */
Domain *domain_new(Study *study, const double *candidates, size_t count, GError **error);
void domain_free(Domain *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Domain, domain_free)

/* The design nearest to any point. Returns whether it is allowed. */
bool domain_design(const Domain *self, const double *point, double *design);
void domain_snap(const Domain *self, double *point);

/* A grid of at most `points` values a variable, less the designs that the constraint forbids: an
 * array of doubles, with the last variable changing fastest. */
GArray *space_grid(Space *space, size_t points, GError **error);
