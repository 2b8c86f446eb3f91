/* The design variables, and the map to them from the unit cube. */
#pragma once

#include "expression/constraint.h"
#include "study/variable.h"

/* A printed design may differ from the chosen one by this part of a continuous range. */
#define DESIGN_TOLERANCE 2e-5

typedef struct {
    size_t count;
    char **names;
    Variable *variables;
    Constraint *constraint; /* NULL if the study has none, */
    Expression *cost;       /* as is this. It reads `values`. */
    const char *constraint_place, *cost_place;
    bool repeats; /* Whether a design may be run again. */
    double *values;
    const Vocabulary *vocabulary;
    const char *const **level_names; /* For each variable, as in boed_setup. */
} Space;

/* The variables that are chosen, rather than fixed; or all, if none is. Returns how many there are,
 * and gives the first `most` of them. */
size_t space_chosen(const Space *self, size_t *variables, size_t most);
/* Whether two designs are one: at the same levels, and within `tolerance` of each continuous range.
 */
bool space_same(const Space *self, const double *one, const double *other, double tolerance);
/* Whether a design satisfies the constraint. */
bool space_allows(Space *self, const double *design);
/* 1 if the study has no cost. A cost that is not positive is refused. */
bool space_cost(Space *self, const double *design, double *cost, GError **error);
/* "x = 1, y = 2", for messages. */
char *space_describe(const Space *self, const double *design);

/* Reads [design], and [study]'s constraint and cost, into a zeroed space; `taken` is as in
 * declarations_read. The vocabulary gains the named levels. */
bool space_read(Space *self, const Document *document, Vocabulary *vocabulary, GHashTable *taken,
                GError **error);
void space_clear(Space *self);
