/* Particles with normal noise, and their measurements, laid out for the kernel. */
#pragma once

#include "kernel.h"
#include "pair_sums.h"

typedef struct {
    const Subset *subset;
    const Spread *spreads;
    const double *factor; /* Of the correlation, or NULL. */
    double constant;      /* The log likelihood that an exponent of zero stands for. */
    size_t width, blocks;
    float *rows, *tails;
    float *measured; /* For each of the subset's measurements, two floats for each output. */
    double *scratch;
} KernelLayout;

/* Whether the kernel can take these measurements, measured from the middles of `spreads`: the noise
 * is normal, and no number is out of single precision's reach. */
bool kernel_can_sum(const Measurements *measurements, const Spread *spreads);

/* False if memory ran out. */
bool kernel_layout_init(KernelLayout *self, Arena *arena, const Subset *subset,
                        const Spread *spreads);
Block kernel_layout_block(const KernelLayout *self, size_t block);
