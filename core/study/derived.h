/* The [derived] section: quantities that follow from the parameters, and from what the model
 * predicts at a design. One thread at a time may evaluate them. */
#pragma once

#include "probability/outputs.h"
#include "probability/prior.h"
#include "study/space.h"

typedef struct {
    const char *place;
    Expression *expression;
    /* What `at` gives each design variable, and then the step; NULL for those that it leaves out.
     */
    Expression **at;
    char *at_text;
    bool predicts;      /* Whether it reads an output, and so costs a model run. */
    size_t same_design; /* If so, the first line that predicts at its design. */
    bool design_varies; /* Whether that design depends on the particle. */
    bool branches;      /* Whether it has a `?`. */
    bool varies;        /* Whether its value may. */
} DerivedLine;

typedef struct {
    size_t count;
    char **names;
    DerivedLine *lines;
    const Prior *prior;
    const Space *space;
    size_t outputs;
    /* What the expressions read: the model's parameters, design and outputs, and then the lines. */
    double *values;
} Derived;

/* Reads the section into a zeroed Derived, which borrows the other sections; `taken` is as in
 * declarations_read. */
bool derived_read(Derived *self, const Document *document, const Prior *prior, const Space *space,
                  const Outputs *outputs, const Vocabulary *vocabulary, GHashTable *taken,
                  GError **error);
void derived_clear(Derived *self);

/* For each line, whether it is `wanted` (NULL: all are) or is read by one that is. */
bool *derived_needed(const Derived *self, const bool *wanted);

/* Chooses the particle for the two functions below: its unknown parameters, and a value for each
 * line, of which those that are read must be right. */
void derived_load(Derived *self, const double *parameters, const double *lines);
/* Fills the line's design, and its step if it names one. False if a value is not usable. */
bool derived_design(Derived *self, size_t line, double *design, size_t *step);
/* `outputs` are the model's at that design, or NULL for a line that predicts nothing. It is NaN if
 * it reads a NaN outside a branch not taken, or "trough < 2" would count a failed run as a no. */
double derived_evaluate(Derived *self, size_t line, const double *outputs);
