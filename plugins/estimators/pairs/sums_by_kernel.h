/* The pair sums for normal noise, which is laid out for the kernel. */
#pragma once

#include "kernel.h"
#include "pair_sums.h"

/* Whether the kernel can take these measurements, measured from the middles of `spreads`: the noise
 * is normal, and no number is out of single precision's reach. */
bool kernel_can_sum(const Measurements *measurements, const Spread *spreads);

/* Fills in the subset's sums. Check `arena->failed` before using them. */
boed_status sums_by_kernel(const Subset *subset, const Spread *spreads, Kernel *kernel,
                           Arena *arena);
