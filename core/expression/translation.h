/* An expression, spelt again for muparser: see syntax.h. */
#pragma once

#include "expression/functions.h"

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
