#include "store/run_table.h"

#include <math.h>

RunSizes run_sizes(const Study *study, bool uses_step) {
    const Signature *signature = study_run_signature(study);
    return (RunSizes){signature->parameters, signature->designs,
                      signature->parameters + signature->designs + uses_step, signature->outputs};
}

void run_inputs_fill(const Study *study, RunSizes sizes, const double *parameters,
                     const double *design, size_t step, double *inputs) {
    memcpy(inputs, parameters, sizes.parameters * sizeof(double));
    sweep_leave_out(&study->sweep, design, study->signature.designs, inputs + sizes.parameters);
    if (sizes.inputs > sizes.parameters + sizes.designs) {
        inputs[sizes.inputs - 1] = (double)step;
    }
}

RunTable *run_table_new(const Study *study, bool uses_step) {
    RunTable *self = g_new(RunTable, 1);
    *self = (RunTable){study, uses_step, 0, g_array_new(FALSE, FALSE, sizeof(double))};
    return self;
}

void run_table_free(RunTable *self) {
    if (self) {
        g_array_unref(self->values);
        g_free(self);
    }
}

void run_table_add(RunTable *self, const double *parameters, const double *design, size_t step,
                   const double *outputs) {
    const Signature *signature = &self->study->signature;
    const double number = self->uses_step ? (double)step : 1;
    g_array_append_vals(self->values, parameters, (guint)signature->parameters);
    g_array_append_vals(self->values, design, (guint)signature->designs);
    g_array_append_val(self->values, number);
    const bool done = outputs && numbers_are_finite(outputs, signature->outputs);
    for (size_t i = 0; i < signature->outputs; i++) {
        const double value = done ? outputs[i] : NAN;
        g_array_append_val(self->values, value);
    }
    self->count++;
}

void run_table_add_run(RunTable *self, const StoredRun *run) {
    const Study *study = self->study;
    const RunSizes sizes = run_sizes(study, self->uses_step);
    g_autofree double *design = g_new(double, study->signature.designs);
    const size_t step = self->uses_step ? (size_t)run->inputs[sizes.inputs - 1] : 1;
    for (size_t i = 0; i < MAX(study->sweep.count, 1); i++) {
        sweep_put_in(&study->sweep, run->inputs + sizes.parameters, study->signature.designs, i,
                     design);
        run_table_add(self, run->inputs, design, step, run->outputs + i * study->signature.outputs);
    }
}

const double *run_table_parameters(const RunTable *self, size_t row) {
    const Signature *signature = &self->study->signature;
    const size_t width = signature->parameters + signature->designs + 1 + signature->outputs;
    return &g_array_index(self->values, double, row *width);
}

const double *run_table_design(const RunTable *self, size_t row) {
    return run_table_parameters(self, row) + self->study->signature.parameters;
}

size_t run_table_step(const RunTable *self, size_t row) {
    return (size_t)run_table_design(self, row)[self->study->signature.designs];
}

const double *run_table_outputs(const RunTable *self, size_t row) {
    return run_table_design(self, row) + self->study->signature.designs + 1;
}
