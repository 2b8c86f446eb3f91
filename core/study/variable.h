/* One design variable: the values that it may take, and how people write them. */
#pragma once

#include "base/limit.h"
#include "study/levels.h"

typedef enum {
    VARIABLE_RANGE,
    VARIABLE_LOGRANGE,
    VARIABLE_INTEGER,
    VARIABLE_CHOICE,
    VARIABLE_FIXED /* A condition that is not chosen: one level, but each row may have its own. */
} VariableType;

typedef struct {
    VariableType type;
    double low, high;
    size_t levels;   /* 0 if continuous. Level i of n owns coordinates i / n to (i + 1) / n. */
    double *choices; /* In rising order. */
    double *written; /* The same, in the order written; NULL if the levels are named. */
    /* Other levels are (first + i * step) / divisor: if they can be, whole numbers over a power of
     * ten, which gives the very number that a person would type. */
    double first, step, divisor;
    Levels *named;    /* The names of the values 1, 2 and so on; NULL if the values are numbers. */
    const char *unit; /* NULL if the study gives none. */
    bool takes_infinity; /* The model says so, once it is created. */
} Variable;

extern const Grammar DESIGN_GRAMMAR;
bool variable_read(Variable *self, const Declaration *line, GError **error);
void variable_clear(Variable *self);

/* Coordinates 0 and 1 give exactly `low` and `high`. A continuous variable is not clamped. */
double variable_value(const Variable *self, double coordinate);
/* The inverse; for a discrete variable, the centre of the nearest level. */
double variable_coordinate(const Variable *self, double value);
/* How far rounding may have moved a value. */
double variable_slack(const Variable *self, double value);
/* A fixed condition contains every number. */
bool variable_contains(const Variable *self, double value);

/* A value for people: a level's name, or a number with every digit. A name may hold any printable
 * text, so it needs quoting in a command or a page. For CSV, see study/design_cell.h. */
typedef struct {
    char text[MAX_NAME_LENGTH + 1];
} ValueText;
ValueText variable_text(const Variable *self, double value);
/* Reads a value of the variable `name` as it is typed in a flag or a study: a level's name, with or
 * without quotes, or else a constant expression. */
bool variable_parse(const Variable *self, const char *name, const char *text, const char *place,
                    double *value, GError **error);
/* Whether `text` spells infinity, and the variable takes that. */
bool variable_reads_infinity(const Variable *self, const char *text);
/* The value where none is given: a fixed condition's own, and otherwise NaN. */
double variable_default(const Variable *self);
