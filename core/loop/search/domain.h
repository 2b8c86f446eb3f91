/* The designs that a search may choose, as points of the unit cube. */
#pragma once

#include "study/study.h"

typedef struct {
    Space *space;
    size_t dimensions;
    Variable *variables; /* The study's; or, with candidates, ranges that just hold them. */
    size_t *levels;
    size_t listed_count, candidate_count;
    double *listed;              /* The only designs, if there is a list. */
    double *candidates, *points; /* Those that are left, once each: as they are, and in the cube. */
    GHashTable *positions;       /* From a candidate's point to its number. */
    GArray *excluded;            /* The values of designs that may not be repeated. */
    double *start;               /* An allowed point, after geometry_find_start. */
} Domain;

/* With `count` 0, all that the study's ranges and constraint allow. */
Domain *domain_new(Study *study, const double *candidates, size_t count);
void domain_free(Domain *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Domain, domain_free)

/* The design nearest to any point. Returns whether it is allowed. */
bool domain_design(const Domain *self, const double *point, double *design);
void domain_snap(const Domain *self, double *point);
void domain_point(const Domain *self, const double *design, double *point);

/* Whether to run one design would be to repeat the other. */
bool domain_is_repeat(const Domain *self, const double *design, const double *other);
/* Forbids repeats of these designs, in place of any forbidden before. */
void domain_exclude(Domain *self, const double *designs, size_t count);
