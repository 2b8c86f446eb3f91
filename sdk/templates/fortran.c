/* Presents @NAME@.f90 to boed as a model. See <boed/model.h>. */
#include <boed/model.h>

/* The inputs, by their names in the study. predict gets them in the order written here. */
#define PARAMETER_NAMES "amount rate"
#define DESIGN_NAMES "hours"
/* How many those are, and how many lines the study has in [outputs]. */
enum { PARAMETERS = 2, DESIGNS = 1, OUTPUTS = 1 };

void predict(const double *parameters, const double *design, double *outputs, int *status);

static boed_status evaluate(void *self, const boed_batch *batch) {
    (void)self;
    for (size_t i = 0; i < batch->count; i++) {
        int status = 0;
        predict(batch->parameters + i * PARAMETERS, batch->design, batch->outputs + i * OUTPUTS,
                &status);
        if (status != 0) {
            boed_run_failed(batch, i, "predict gave status %d", status);
        }
    }
    return BOED_OK;
}

/* BOED_GLOBAL_STATE gives each worker a process, which makes COMMON, SAVE and STOP safe. */
BOED_MODEL(.name = "@NAME@", .summary = "Exponential decay, in Fortran", .parameters = PARAMETERS,
           .designs = DESIGNS, .outputs = OUTPUTS, .flags = BOED_GLOBAL_STATE, .evaluate = evaluate,
           .parameter_names = PARAMETER_NAMES, .design_names = DESIGN_NAMES)
