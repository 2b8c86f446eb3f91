/* Independent normal noise, for outputs that an estimator makes up from the real ones. */
#ifndef BOED_ESTIMATORS_NORMAL_NOISE_H
#define BOED_ESTIMATORS_NORMAL_NOISE_H

#include "common/arena.h"

#include <boed/noise.h>

/* Every output must be measured. NULL if memory ran out. */
const boed_noise *normal_noise(Arena *arena, const boed_host *host, size_t outputs, bool constant);

#endif
