/* The functions of the expression language. */
#pragma once

#include "base/fault.h"

/* Exactly one of the three pointers is set. */
typedef struct {
    const char *name;
    double (*of_one)(double);
    double (*of_two)(double, double);
    double (*of_many)(const double *values, int count);
} Function;

/* In any letter case. NULL if there is none. */
const Function *function_find(const char *name);
bool function_refuse_unknown(const char *name, const char *place, GError **error);
