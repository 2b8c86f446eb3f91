/* A model that is run somewhere else. All that boed has of it is the runs that were imported. */
#include <boed/model.h>

#include <stdlib.h>

static const boed_option OPTIONS[] = {
    {.name = "uses_step",
     .type = BOED_FLAG,
     .fallback = "false",
     .help = "Whether the outputs depend on the experiment's number"},
    {0}};

static boed_status create(const boed_setup *setup, void **self) {
    bool *uses_step = *self = malloc(sizeof *uses_step);
    if (!uses_step) {
        return boed_fail(setup->host, "out of memory");
    }
    *uses_step = setup->host->number(setup->host, "uses_step") != 0;
    return BOED_OK;
}

static void describe(void *self, boed_traits *traits) {
    traits->flags |= *(const bool *)self ? BOED_USES_STEP : 0;
}

static boed_status evaluate(void *self, const boed_batch *batch) {
    (void)self;
    return boed_fail(batch->host, "it cannot be run from here");
}

BOED_MODEL(.name = "stored", .summary = "A model that runs elsewhere, known by its imported runs",
           .options = OPTIONS, .create = create, .destroy = free, .flags = BOED_STORED_ONLY,
           .evaluate = evaluate, .describe = describe)
