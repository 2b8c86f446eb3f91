/* Records a measurement in the data file. */
#pragma once

#include "study/dataset.h"

/* Checks one measurement, given as NAME=VALUE words ended by NULL, and appends it to the data file
 * under a lock and durably, in the file's own style. A file that it creates has a step column if
 * `with_step`. On failure the file is as it was. Returns the data with the new row last. */
Dataset *dataset_observe(Study *study, const char *path, const char *const *words, bool with_step,
                         GError **error);
