#include <boed/model.h>
#include <math.h>
#include <stdlib.h>

static const boed_option options[] = {
    {.name = "swings",
     .type = BOED_INTEGER,
     .fallback = "10",
     .low = 1,
     .high = 1000,
     .help = "How many swings are timed together"},
    {0},
};

typedef struct {
    double swings;
} Pendulum;

static boed_status create(const boed_setup *setup, void **self) {
    Pendulum *pendulum = *self = malloc(sizeof(Pendulum));
    if (!pendulum) {
        return boed_fail(setup->host, "out of memory");
    }
    pendulum->swings = setup->host->number(setup->host, "swings");
    return BOED_OK;
}

static boed_status evaluate(void *self, const boed_batch *batch) {
    const Pendulum *pendulum = self;
    for (size_t i = 0; i < batch->count; i++) {
        const double gravity = batch->parameters[2 * i];
        const double length = batch->design[0] + batch->parameters[2 * i + 1];
        if (length > 0) {
            batch->outputs[i] = pendulum->swings * 2 * acos(-1) * sqrt(length / gravity);
        } else {
            boed_run_failed(batch, i, "the pendulum's length is %g m", length);
        }
    }
    return BOED_OK;
}

static const char example[] = "[model]\n"
                              "use = pendulum\n"
                              "[parameters]\n"
                              "gravity = normal(9.8, 0.2)\n"
                              "offset = uniform(-0.05, 0.05)\n"
                              "[design]\n"
                              "string = range(0.1, 2)\n"
                              "[outputs]\n"
                              "seconds = normal(0.2)\n";

BOED_MODEL(.name = "pendulum", .summary = "The time that a pendulum takes to swing",
           .options = options, .create = create, .destroy = free, .outputs = 1,
           .evaluate = evaluate, .example = example, .parameter_names = "gravity offset",
           .design_names = "string")
