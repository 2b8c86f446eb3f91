#include "parabola.h"

static const boed_option options[] = {
    PARABOLA_OPTION_C,
    PARABOLA_OPTION_D,
    {.name = "tau", .fallback = "1", .help = "The weight of u^2; 0 makes the model linear"},
    {0},
};

static const char example[] = "# Raise tau to see Gaussian bounds on the gain drift apart.\n"
                              "[model]\n"
                              "use = near-linear\n"
                              "tau = 1\n" PARABOLA_STUDY("normal(2, 1)");

static boed_status create(const boed_setup *setup, void **self) {
    return parabola_create(setup, setup->host->number(setup->host, "tau"), self);
}

PARABOLA_MODEL(.name = "near-linear",
               .summary = "The test problem y = (d - c (p - 1)^2) u + tau u^2", .options = options,
               .create = create, .example = example)
