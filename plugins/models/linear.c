#include "parabola.h"

static const boed_option options[] = {PARABOLA_OPTION_C, PARABOLA_OPTION_D, {0}};

static const char example[] = "# One unknown, seen through a slope that is steepest at p = 1.\n"
                              "[model]\n"
                              "use = linear\n"
                              "c = 2\n"
                              "d = 3\n" PARABOLA_STUDY("normal(2, sqrt(2))");

static boed_status create(const boed_setup *setup, void **self) {
    return parabola_create(setup, 0, self);
}

PARABOLA_MODEL(.name = "linear", .summary = "The test problem y = (d - c (p - 1)^2) u",
               .options = options, .create = create, .example = example)
