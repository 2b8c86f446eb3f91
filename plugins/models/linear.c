#include "parabola.h"

#include <stdlib.h>

static const boed_option options[] = {
    {.name = "c", .fallback = "2", .help = "How fast the slope falls as p leaves 1"},
    {.name = "d", .fallback = "3", .help = "The slope at p = 1"},
    {0},
};

static const char example[] = "# One unknown, seen through a slope that is steepest at p = 1.\n"
                              "[model]\n"
                              "use = linear\n"
                              "c = 2\n"
                              "d = 3\n"
                              "\n"
                              "[parameters]\n"
                              "u = normal(2, sqrt(2))\n"
                              "\n"
                              "[design]\n"
                              "p = range(0, 2)\n"
                              "\n"
                              "[outputs]\n"
                              "y = normal(1)\n";

static boed_status create(const boed_setup *setup, void **self) {
    return parabola_create(setup, 0, self);
}

BOED_MODEL(.name = "linear", .summary = "The test problem y = (d - c (p - 1)^2) u",
           .options = options, .create = create, .destroy = free, .extension = parabola_extension,
           .parameters = 1, .designs = 1, .outputs = 1, .evaluate = parabola_evaluate,
           .example = example)
