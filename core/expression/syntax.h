/* Checks an expression, and spells it again in a form that muparser cannot misread.
 *
 * Left to itself muparser reads "1,5*x" as 5*x, assigns in "x=7" and compares a truth value in
 * "0<x<5". Its optimiser turns (x - a) * b into x * b - a * b when a and b are literals, which can
 * lose every digit. So it never sees a literal: each name and number becomes a variable. */
#pragma once

#include "expression/functions.h"
#include "expression/vocabulary.h"

/* Postfix operators for the commonest powers, which are several times quicker than pow. */
#define SQUARED "#"
#define CUBED "$"
/* u[i] becomes MEMBER(which of the syntax's arrays, i). */
#define MEMBER "member"

/* What the variable "vN" stands for. */
typedef struct {
    size_t name; /* An index into the names, or NOT_A_NAME. */
    double number;
} Operand;
#define NOT_A_NAME SIZE_MAX

/* An array that is indexed by an expression. */
typedef struct {
    char *stem;
    GArray *members; /* Of size_t: indices into the names. */
} Array;

typedef struct {
    GString *text;
    GArray *operands;     /* Of Operand. */
    GPtrArray *functions; /* Of Function: those that it calls. */
    GArray *arrays;       /* Of Array. */
} Syntax;

Syntax *syntax_new(const char *text, const char *const *names, size_t count,
                   const Vocabulary *vocabulary, const char *place, GError **error);
void syntax_free(Syntax *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Syntax, syntax_free)

/* The length of the name that starts the UTF-8 `text`, or 0 if none does. */
size_t name_scan(const char *text);
/* The length, with its quotes, of the quoted text that starts `text`, or 0 if none does. */
size_t quoted_scan(const char *text);
