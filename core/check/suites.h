/* The checks. Each list ends with an entry that has no name, and a kind's starts with one that
 * only uses the plugin as boed would. */
#pragma once

#include "check/exam.h"

extern const Check COMMON_CHECKS[];
extern const Check MODEL_CHECKS[], ESTIMATOR_CHECKS[], SAMPLER_CHECKS[], OPTIMIZER_CHECKS[],
    EXECUTOR_CHECKS[];
