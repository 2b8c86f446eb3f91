/* What `linear` and `near-linear` share: y = (d - c (p - 1)^2) u + tau u^2. */
#pragma once

#include <boed/model.h>
#include <stdlib.h>

/* Reads the options `c` and `d`. The instance is released by `free`. */
boed_status parabola_create(const boed_setup *setup, double tau, void **self);
boed_status parabola_evaluate(void *self, const boed_batch *batch);
const void *parabola_extension(void *self, const char *name);

#define PARABOLA_OPTION_C                                                                          \
    { .name = "c", .fallback = "2", .help = "How fast the slope falls from p = 1" }
#define PARABOLA_OPTION_D                                                                          \
    { .name = "d", .fallback = "3", .help = "The slope at p = 1" }

/* The sections of an example study that follow [model]. */
#define PARABOLA_STUDY(prior)                                                                      \
    "\n[parameters]\nu = " prior "\n\n[design]\np = range(0, 2)\n\n[outputs]\ny = normal(1)\n"

#define PARABOLA_MODEL(...)                                                                        \
    BOED_MODEL(.destroy = free, .extension = parabola_extension, .parameters = 1, .designs = 1,    \
               .outputs = 1, .evaluate = parabola_evaluate, .revision = "1", __VA_ARGS__)
