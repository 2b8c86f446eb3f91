#include <boed/model.h>
#include <math.h>

static boed_status evaluate(void *self, const boed_batch *batch) {
    (void)self;
    const double minutes = batch->design[0];
    for (size_t i = 0; i < batch->count; i++) {
        const double start = batch->parameters[2 * i], rate = batch->parameters[2 * i + 1];
        batch->outputs[i] = 20 + (start - 20) * exp(-rate * minutes);
    }
    return BOED_OK;
}

BOED_MODEL(.name = "cooling", .summary = "A cup cools in a room at 20 degrees", .outputs = 1,
           .evaluate = evaluate, .parameter_names = "start rate", .design_names = "minutes")
