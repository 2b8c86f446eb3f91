/* Makes one run for several batches, whose designs differ only in when and how it is read. */
#pragma once

#include "accuracy.h"

/* Fills the row's outputs in each batch, or fails the run there. `readings` is room for `count`. */
boed_status readings_make(Accuracy *accuracy, const boed_batch *const *batches, size_t count,
                          size_t row, Reading *readings);

Reading *readings_new(const System *system, size_t count);
void readings_free(Reading *readings);
