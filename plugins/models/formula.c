#include "formulas.h"

#include <stdlib.h>

static const boed_option options[] = {
    {.name = "*",
     .type = BOED_TEXT,
     .help = "NAME = expression, in order: a line for each output, and any values on the way"},
    {0},
};

static const char example[] =
    "# When should the thermometer be read, to learn how fast a cup of tea cools?\n"
    "[model]\n"
    "use = formula\n"
    "excess = (start - 20) * exp(-rate * minutes)\n"
    "celsius = 20 + excess\n"
    "\n"
    "[parameters]\n"
    "start = normal(85, 3)\n"
    "rate = lognormal(log(0.05), 0.5)\n"
    "\n"
    "[design]\n"
    "minutes = range(0, 90)\n"
    "\n"
    "[outputs]\n"
    "celsius = normal(1)\n";

static boed_status create(const boed_setup *setup, void **self) {
    Formulas *formulas = *self = calloc(1, sizeof(*formulas));
    Definition *lines = calloc(setup->key_count + 1, sizeof(*lines));
    if (!formulas || !lines) {
        free(lines);
        return boed_fail(setup->host, "out of memory");
    }
    for (size_t i = 0; i < setup->key_count; i++) {
        lines[i] = (Definition){setup->keys[i], setup->keys[i], setup->values[i]};
    }
    const boed_status status = formulas_init(formulas, setup, lines, setup->key_count);
    free(lines);
    return status;
}

static void destroy(void *self) {
    formulas_clear(self);
    free(self);
}

static void describe(void *self, boed_traits *traits) {
    if (formulas_read_step(self)) {
        traits->flags |= BOED_USES_STEP;
    }
}

static boed_status evaluate(void *self, const boed_batch *batch) {
    for (size_t row = 0; row < batch->count; row++) {
        formulas_load(self, batch, row);
        formulas_evaluate(self);
        formulas_store(self, batch, row);
    }
    return BOED_OK;
}

BOED_MODEL(.name = "formula", .summary = "Outputs written as formulas in the study",
           .options = options, .create = create, .destroy = destroy, .evaluate = evaluate,
           .example = example, .describe = describe, .revision = "1")
