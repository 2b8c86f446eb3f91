/* The outputs and their noise. "Working scale" is what plugins see: see <boed/noise.h>. */
#pragma once

#include "base/limit.h"
#include "expression/expression.h"
#include "probability/interpolant.h"

#include <boed/noise.h>
#include <float.h>
#include <math.h>

/* A prediction's `scale` or `shape`. */
typedef struct {
    const char *name;       /* As the study calls it. NULL if the family has no such argument. */
    Expression *expression; /* NULL if it is a constant. */
    bool varies;            /* Whether it reads a parameter or a prediction. */
    double value;           /* The constant, or the expression's latest value. */
} Argument;

typedef struct {
    size_t position; /* Among the model's outputs. */
    boed_family family;
    bool logarithmic;
    Argument scale, shape;
    /* The instrument reads nothing beyond these. Infinite where it has no limit. */
    double low, high;                 /* In the user's units, */
    double working_low, working_high; /* and on the working scale. */
    Interpolant *student; /* The asinh of Student's t at a score, if df is a constant. */
} Output;

typedef struct {
    size_t count; /* Of those that are measured, as are the next two. */
    char **names;
    Output *each;
    size_t model_count; /* Of all that the model gives, unmeasured() ones too. */
    char **model_names;
    size_t parameters, designs, fixed; /* How many of each a noise argument may read. */
    double *values;      /* It reads the unknown parameters, the design, the model's outputs and the
                            fixed parameters here. */
    bool censored;       /* Whether any output has a limit. */
    double *correlation; /* count x count, or NULL. */
    double *factor;      /* Its lower Cholesky factor. */
} Outputs;

/* Whether the working scale is the logarithm. */
bool outputs_is_logarithmic(const Outputs *self, size_t output);
boed_family outputs_family(const Outputs *self, size_t output);

/* The side of a limit that a value on the working scale stands for. */
static inline boed_side output_side(const Output *self, double value) {
    return value <= self->working_low    ? BOED_BELOW
           : value >= self->working_high ? BOED_ABOVE
                                         : BOED_EXACT;
}

static inline bool output_is_count(const Output *self) {
    return self->family == BOED_POISSON || self->family == BOED_BINOMIAL;
}

/* A simulated measurement in the user's units. One at a limit is exactly that limit. */
double output_user_value(const Output *self, double working_value);

void outputs_clear(Outputs *self);

/* `values` ends with one more slot: in y[3] = normal(0.1 * y), y is each output's own value. */
static inline size_t own_slot(const Outputs *self) {
    return self->parameters + self->designs + self->model_count + self->fixed;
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
