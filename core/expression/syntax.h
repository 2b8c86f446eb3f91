/* Checks an expression, and spells it again in a form that muparser cannot misread.
 *
 * Left to itself muparser reads "1,5*x" as 5*x, assigns in "x=7" and compares a truth value in
 * "0<x<5". Its optimiser turns (x - a) * b into x * b - a * b when a and b are literals, which can
 * lose every digit. So it never sees a literal: each name and number becomes a variable. */
#pragma once

#include "expression/translation.h"
#include "expression/vocabulary.h"
#include "expression/words.h"

Syntax *syntax_new(const char *text, const char *const *names, size_t count,
                   const Vocabulary *vocabulary, const char *place, GError **error);
void syntax_free(Syntax *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Syntax, syntax_free)
