/* y = 3 p (2 - p) u. It names its inputs, and answers for many values of p together. */
#include <boed/model.h>
#include <string.h>

static const boed_option options[] = {
    {.name = "patience", .fallback = "1", .help = "It changes no output"},
    {0},
};

static boed_status evaluate_series(void *self, const boed_batch *batch, size_t length) {
    (void)self;
    for (size_t i = 0; i < batch->count; i++) {
        const double p = batch->design[i % length];
        batch->outputs[i] = 3 * p * (2 - p) * batch->parameters[i];
    }
    return BOED_OK;
}

static boed_status evaluate(void *self, const boed_batch *batch) {
    return evaluate_series(self, batch, 1);
}

static bool shares(void *self, size_t design_variable) {
    (void)self;
    return design_variable == 0;
}

static const void *extension(void *self, const char *name) {
    (void)self;
    static const boed_series series = {sizeof series, shares, evaluate_series};
    return strcmp(name, BOED_SERIES) == 0 ? &series : NULL;
}

BOED_MODEL(.name = "old-model", .summary = "A line through the origin", .options = options,
           .extension = extension, .outputs = 1, .evaluate = evaluate,
           .example = "[model]\nuse = old-model\n"
                      "[parameters]\nunread = fixed(5)\nu = normal(0, 1)\n"
                      "[design]\np = range(0, 2)\n[outputs]\ny = normal(1)\n",
           .parameter_names = "u", .design_names = "p", .revision = "1",
           .neutral_options = "patience")
