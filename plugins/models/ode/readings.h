/* Makes a series of runs, whose designs differ only in when and how one solution is read. */
#pragma once

#include "accuracy.h"

/* See boed_series' `evaluate`. */
boed_status readings_make(Accuracy *accuracy, const boed_batch *batch, size_t length);
