#include "parabola.h"

#include <stdlib.h>

static const boed_option options[] = {
    {.name = "c", .fallback = "2", .help = "How fast the slope falls as p leaves 1"},
    {.name = "d", .fallback = "3", .help = "The slope at p = 1"},
    {.name = "tau", .fallback = "1", .help = "The weight of u^2; 0 makes the model linear"},
    {0},
};

static const char example[] = "# Raise tau to see Gaussian bounds on the gain drift apart.\n"
                              "[model]\n"
                              "use = near-linear\n"
                              "tau = 1\n"
                              "\n"
                              "[parameters]\n"
                              "u = normal(2, 1)\n"
                              "\n"
                              "[design]\n"
                              "p = range(0, 2)\n"
                              "\n"
                              "[outputs]\n"
                              "y = normal(1)\n";

static boed_status create(const boed_setup *setup, void **self) {
    return parabola_create(setup, setup->host->number(setup->host, "tau"), self);
}

BOED_MODEL(.name = "near-linear", .summary = "The test problem y = (d - c (p - 1)^2) u + tau u^2",
           .options = options, .create = create, .destroy = free, .extension = parabola_extension,
           .parameters = 1, .designs = 1, .outputs = 1, .evaluate = parabola_evaluate,
           .example = example)
