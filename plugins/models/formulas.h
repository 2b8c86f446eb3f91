/* Ordered `NAME = expression` lines of a [model] section. A line may read the parameters, the
 * design variables, `step`, any variables that the model adds, and the lines above it. */
#pragma once

#include <boed/expressions.h>
#include <boed/model.h>

typedef struct {
    const char *key;  /* Of its line in the study. */
    const char *name; /* NULL if only the model reads it. Such definitions must come last. */
    const char *text; /* NULL makes it a variable, whose value the model sets. */
} Definition;

typedef struct {
    const boed_setup *setup;
    const boed_expressions *language;
    /* Names and values: the parameters, the design variables, `step`, then the definitions. */
    size_t count, first_definition;
    size_t named; /* How many have a name. The rest of `names` holds keys. */
    const char **names;
    double *values;
    boed_expression **lines; /* For each name; NULL for all but the lines. */
    size_t *outputs;         /* For each of the study's outputs, the index of its name. */
} Formulas;

/* Compiles the definitions, whose names must outlive `self`, and refuses any mistake at its line.
 * Each output needs a definition. Call formulas_clear afterwards, even if this fails. */
boed_status formulas_init(Formulas *self, const boed_setup *setup, const Definition *definitions,
                          size_t count);
void formulas_clear(Formulas *self);

/* Whether a line mentions the name at `index`. */
bool formulas_read(const Formulas *self, size_t index);
bool formulas_read_step(const Formulas *self);

/* Sets the parameters, the design and the step to those of one run. */
void formulas_load(Formulas *self, const boed_batch *batch, size_t row);
/* Evaluates the lines in order. */
void formulas_evaluate(Formulas *self);
/* Fails the run for the value at `index`, which is not finite, and names the line to blame. */
void formulas_blame(const Formulas *self, size_t index, const boed_batch *batch, size_t row);
/* Copies out the outputs. If one is not finite, it fails the run and names the line to blame. */
void formulas_store(const Formulas *self, const boed_batch *batch, size_t row);
