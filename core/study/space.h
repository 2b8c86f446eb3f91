/* The design variables, and the map to them from the unit cube. */
#pragma once

#include "expression/expression.h"
#include "study/declaration.h"

typedef enum { VARIABLE_RANGE, VARIABLE_LOGRANGE, VARIABLE_INTEGER, VARIABLE_CHOICE } VariableType;

typedef struct {
    VariableType type;
    double low, high;
    size_t levels;   /* 0 if continuous. Level i of n owns coordinates i / n to (i + 1) / n. */
    double *choices; /* In rising order. */
    /* Other levels are (first + i * step) / divisor: if they can be, whole numbers over a power of
     * ten, which gives the very number that a person would type. */
    double first, step, divisor;
} Variable;

/* A printed design may differ from the chosen one by this part of a continuous range. */
#define DESIGN_TOLERANCE 2e-5

typedef struct {
    size_t count;
    char **names;
    Variable *variables;
    Expression *constraint, *cost; /* NULL if the study has none. They read `values`. */
    const char *constraint_place, *cost_place;
    double *values;
} Space;

/* Coordinates 0 and 1 give exactly `low` and `high`. A continuous variable is not clamped. */
double variable_value(const Variable *self, double coordinate);
/* The inverse; for a discrete variable, the centre of the nearest level. */
double variable_coordinate(const Variable *self, double value);
bool variable_contains(const Variable *self, double value);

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
 * declarations_read. */
bool space_read(Space *self, const Document *document, GHashTable *taken, GError **error);
void space_clear(Space *self);
