/* The expression language. An expression belongs to one thread at a time. */
#pragma once

#include "expression/vocabulary.h"

#include <boed/expressions.h>

typedef struct boed_expression Expression;

/* `names[i]` stands for `values[i]`, which must outlive the expression. */
Expression *expression_new(const char *text, const char *const *names, double *values, size_t count,
                           const char *place, GError **error);
/* The same, for an expression of a study: it may also name that study's levels. */
Expression *expression_new_with(const Vocabulary *vocabulary, const char *text,
                                const char *const *names, double *values, size_t count,
                                const char *place, GError **error);
void expression_free(Expression *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Expression, expression_free)

/* NaN if an index is outside its array. */
double expression_evaluate(Expression *self);
/* Says which index was outside its array in the latest evaluation; NULL if none was. */
const char *expression_bad_index(Expression *self);
/* An array that it indexes counts with all its members. */
bool expression_uses(const Expression *self, size_t index);
/* Whether it mentions any of the `count` names from `first` on. */
bool expression_uses_any(const Expression *self, size_t first, size_t count);

/* The finite value of an expression that has no names. */
bool expression_constant(const char *text, const char *place, double *value, GError **error);
