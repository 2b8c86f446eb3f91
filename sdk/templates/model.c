/* A boed model: it predicts an experiment's outputs, without noise. See <boed/model.h>. */
#include <boed/model.h>
#include <math.h>

/* The inputs, by their names in the study. predict gets them in the order written here. */
#define PARAMETER_NAMES "amount rate"
#define DESIGN_NAMES "hours"
/* How many those are, and how many lines the study has in [outputs]. */
enum { PARAMETERS = 2, DESIGNS = 1, OUTPUTS = 1 };

/* Edit this. Outputs are in the study's order. Give NAN for a run that has no answer.
 * Several threads call it at once: if it changes global or static variables, add
 * `.flags = BOED_GLOBAL_STATE` to the table below. */
static void predict(const double *parameters, const double *design, double *outputs) {
    const double amount = parameters[0], rate = parameters[1];
    const double hours = design[0];
    outputs[0] = amount * exp(-rate * hours);
}

static boed_status evaluate(void *self, const boed_batch *batch) {
    (void)self;
    for (size_t i = 0; i < batch->count; i++) {
        predict(batch->parameters + i * PARAMETERS, batch->design, batch->outputs + i * OUTPUTS);
    }
    return BOED_OK;
}

BOED_MODEL(.name = "@NAME@", .summary = "Exponential decay", .parameters = PARAMETERS,
           .designs = DESIGNS, .outputs = OUTPUTS, .evaluate = evaluate,
           .parameter_names = PARAMETER_NAMES, .design_names = DESIGN_NAMES)
