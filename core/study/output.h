/* One output's noise, as the files behind outputs.h share it. */
#pragma once

#include "study/curve.h"
#include "study/expression.h"
#include "study/outputs.h"

/* A prediction's `scale` or `shape`. */
typedef struct {
    const char *name;       /* As the study calls it. NULL if the family has no such argument. */
    Expression *expression; /* NULL if it is a constant. */
    bool varies;            /* Whether it reads a parameter or a prediction. */
    double value;           /* The constant, or the expression's latest value. */
} Argument;

struct Output {
    boed_family family;
    bool logarithmic;
    Argument scale, shape;
    Curve *student; /* The asinh of Student's t at a score, if df is a constant. */
};
