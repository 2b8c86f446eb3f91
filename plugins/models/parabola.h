/* What `linear` and `near-linear` share: y = (d - c (p - 1)^2) u + tau u^2. */
#pragma once

#include <boed/model.h>

/* Reads the options `c` and `d`. The instance is released by `free`. */
boed_status parabola_create(const boed_setup *setup, double tau, void **self);
boed_status parabola_evaluate(void *self, const boed_batch *batch);
const void *parabola_extension(void *self, const char *name);
