/* The rule that a design must satisfy. Its comparisons forgive rounding, so that 0.1 + 0.2 <= 0.3,
 * and an equality holds to a relative 1e-9. */
#pragma once

#include "expression/expression.h"

typedef struct Constraint Constraint;

/* `names` are the `count` design variables. */
Constraint *constraint_new(const Vocabulary *vocabulary, const char *text, char **names,
                           size_t count, const char *place, GError **error);
void constraint_free(Constraint *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Constraint, constraint_free)

bool constraint_holds(Constraint *self, const double *design);
/* 0 if it holds. Otherwise it is positive, and falls as the sides of failed comparisons near. */
double constraint_violation(Constraint *self, const double *design);

/* One `==` of the rule. */
typedef struct {
    size_t comparison;
    bool required; /* Whether the rule fails without it. */
} Equality;

/* Of Equality. It stays the constraint's. */
const GArray *constraint_equalities(const Constraint *self);
/* Left side minus right, or 0 if that is only rounding. It is at the design that constraint_holds
 * was last given. */
double constraint_gap(const Constraint *self, const Equality *equality);
/* How that changes if one variable has another value. Comparisons within it do not change. */
double constraint_gap_change(Constraint *self, const Equality *equality, size_t variable,
                             double value);
