/* The builds of the kernel, one for each instruction set. */
#pragma once

#include "kernel.h"

typedef struct {
    const char *name;
    Kernel *sum;
    WeightKernel *weigh;
} KernelVariant;

enum { KERNEL_VARIANTS = 3 };

/* Lists the variants that this processor can run, the fastest first, and returns their number. */
size_t kernel_variants(KernelVariant variants[KERNEL_VARIANTS]);
