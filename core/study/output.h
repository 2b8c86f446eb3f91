/* One output's noise, as the files behind outputs.h share it. */
#pragma once

#include "study/curve.h"
#include "study/expression.h"
#include "study/limit.h"
#include "study/outputs.h"

#include <float.h>
#include <math.h>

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

typedef struct {
    boed_noise public;
    const Outputs *outputs;
    boed_family *families;
    double *correlation;
} Noise;

void noise_log_likelihood(const boed_noise *noise, const double *observed,
                          const boed_prediction *predictions, size_t count, double *results);

/* `values` ends with one more slot: in y[3] = normal(0.1 * y), y is each output's own value. */
static inline size_t own_slot(const Outputs *self) {
    return self->parameters + self->designs + self->count;
}

static inline bool argument_is_trials(const Output *output, const Argument *argument) {
    return output->family == BOED_BINOMIAL && argument == &output->shape;
}

static inline const char *argument_requirement(const Output *output, const Argument *argument) {
    return argument_is_trials(output, argument) ? "a positive whole number" : "positive";
}

/* Evaluates an argument, and says whether it is valid. */
static inline bool argument_refresh(const Output *output, Argument *argument) {
    if (!argument->expression) {
        return true;
    }
    const double value = argument->value = expression_evaluate(argument->expression);
    if (!argument_is_trials(output, argument)) {
        return value > 0 && value <= DBL_MAX;
    }
    /* 0.1 * 30 is a hair above 3. */
    if (fabs(value - round(value)) <= 4 * DBL_EPSILON * value) {
        argument->value = round(value);
    }
    return value >= 0 && value <= MAX_WHOLE && argument->value == round(value);
}
