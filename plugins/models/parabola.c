#include "parabola.h"

#include <string.h>

typedef struct {
    double c, d, tau;
} Parabola;

boed_status parabola_create(const boed_setup *setup, double tau, void **self) {
    const boed_host *host = setup->host;
    Parabola *model = *self = malloc(sizeof(*model));
    if (!model) {
        return boed_fail(host, "out of memory");
    }
    *model = (Parabola){.c = host->number(host, "c"), .d = host->number(host, "d"), .tau = tau};
    return BOED_OK;
}

static double slope_at(const Parabola *model, double p) {
    return model->d - model->c * (p - 1) * (p - 1);
}

boed_status parabola_evaluate(void *self, const boed_batch *batch) {
    const Parabola *model = self;
    const double slope = slope_at(model, batch->design[0]);
    for (size_t i = 0; i < batch->count; i++) {
        const double u = batch->parameters[i];
        batch->outputs[i] = (slope + model->tau * u) * u;
    }
    return BOED_OK;
}

static boed_status differentiate(void *self, const boed_batch *batch, double *derivatives) {
    const Parabola *model = self;
    const double slope = slope_at(model, batch->design[0]);
    for (size_t i = 0; i < batch->count; i++) {
        derivatives[i] = slope + 2 * model->tau * batch->parameters[i];
    }
    return parabola_evaluate(self, batch);
}

const void *parabola_extension(void *self, const char *name) {
    (void)self;
    static const boed_jacobian jacobian = {.size = sizeof(jacobian), .evaluate = differentiate};
    return strcmp(name, BOED_JACOBIAN) == 0 ? &jacobian : NULL;
}
