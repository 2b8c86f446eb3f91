/* What the model is given and what it gives back, in order. Raw model runs have these sizes,
 * whereas every other kind of plugin sees the prior, the design space and the noisy outputs. */
#pragma once

#include <stddef.h>

typedef struct {
    size_t parameters, designs, outputs;
    char **parameter_names, **design_names, **output_names;
} Signature;
