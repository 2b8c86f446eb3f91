/* y = slope shape(p) u, with its Jacobian. A negative p fails. */
#include <boed/expressions.h>
#include <boed/model.h>
#include <stdlib.h>
#include <string.h>

static const boed_option options[] = {
    {.name = "slope", .fallback = "1", .low = 0, .high = 10, .help = "A factor"},
    {.name = "shape", .type = BOED_TEXT, .fallback = "p", .help = "An expression of p"},
    {0},
};

typedef struct {
    const boed_expressions *language;
    boed_expression *shape;
    double slope, design;
} Line;

static boed_status create(const boed_setup *setup, void **self) {
    const boed_host *host = setup->host;
    Line *line = *self = calloc(1, sizeof(Line));
    if (!line) {
        return boed_fail(host, "out of memory");
    }
    line->slope = host->number(host, "slope");
    line->language = host->extension(host, BOED_EXPRESSIONS);
    return line->language->compile(host, "shape", host->text(host, "shape"), setup->design_names,
                                   &line->design, setup->designs, &line->shape);
}

static void destroy(void *self) {
    Line *line = self;
    line->language->release(line->shape);
    free(line);
}

static boed_status differentiate(void *self, const boed_batch *batch, double *derivatives) {
    Line *line = self;
    line->design = batch->design[0];
    const double slope = line->slope * line->language->evaluate(line->shape);
    for (size_t i = 0; i < batch->count; i++) {
        batch->outputs[i] = slope * batch->parameters[i];
        if (derivatives) {
            derivatives[i] = slope;
        }
        if (line->design < 0) {
            boed_run_failed(batch, i, "p is negative");
        }
    }
    return BOED_OK;
}

static boed_status evaluate(void *self, const boed_batch *batch) {
    return differentiate(self, batch, NULL);
}

static const void *extension(void *self, const char *name) {
    (void)self;
    static const boed_jacobian jacobian = {sizeof jacobian, differentiate};
    return strcmp(name, BOED_JACOBIAN) == 0 ? &jacobian : NULL;
}

BOED_MODEL(.name = "old-model", .summary = "A line through the origin", .options = options,
           .create = create, .destroy = destroy, .extension = extension, .parameters = 1,
           .designs = 1, .outputs = 1, .evaluate = evaluate,
           .example = "[model]\nuse = old-model\nslope = 3\nshape = p * (2 - p)\n"
                      "[parameters]\nu = normal(0, 1)\n[design]\np = range(0, 2)\n"
                      "[outputs]\ny = normal(1)\n")
