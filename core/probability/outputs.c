#include "probability/outputs.h"

void outputs_clear(Outputs *self) {
    for (size_t i = 0; i < self->count; i++) {
        expression_free(self->each[i].scale.expression);
        expression_free(self->each[i].shape.expression);
        interpolant_unref(self->each[i].student);
    }
    g_strfreev(self->names);
    g_strfreev(self->model_names);
    g_free(self->each);
    g_free(self->values);
    g_free(self->correlation);
    g_free(self->factor);
}

bool outputs_is_logarithmic(const Outputs *self, size_t output) {
    return self->each[output].logarithmic;
}

boed_family outputs_family(const Outputs *self, size_t output) {
    return self->each[output].family;
}

double output_user_value(const Output *self, double working_value) {
    const boed_side side = output_side(self, working_value);
    if (side != BOED_EXACT) {
        return side == BOED_BELOW ? self->low : self->high;
    }
    return self->logarithmic ? exp(working_value) : working_value;
}
