/* The pair sums for normal noise, by the kernel. */
#pragma once

#include "kernel_layout.h"

/* Fills in the subset's sums. Check `arena->failed` before using them. */
boed_status sums_by_kernel(const Subset *subset, const Spread *spreads, Kernel *kernel,
                           Arena *arena);
