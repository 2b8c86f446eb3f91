/* The model of the harness's own problems, so that no plugin on the path can spoil them. */
#pragma once

#include "runtime/plugin.h"

/* Its [model] section has a line `OUTPUT = expression` for each output, in their order. The
 * expressions may use the parameters and the design variables. */
Plugin *problem_model_new(GError **error);
