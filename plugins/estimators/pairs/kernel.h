/* The innermost loop of the all-pairs likelihood sum: one measurement against a block of particles
 * with normal noise, in single precision, on the widest vectors that the processor has. */
#ifndef BOED_ESTIMATORS_KERNEL_H
#define BOED_ESTIMATORS_KERNEL_H

#include <stddef.h>

enum { BLOCK_PARTICLES = 1024, BLOCK_MULTIPLE = 32 };

/* A particle's exponent is offset - sum over outputs of (weight * (measured - center))^2. Centers
 * and measurements are each the sum of a high and a low float, which keeps their difference exact
 * far from the origin. */
typedef struct {
    size_t width; /* A multiple of BLOCK_MULTIPLE, and at most BLOCK_PARTICLES. */
    size_t outputs;
    /* Rows of `width`: the offsets, then each output's high parts, low parts and weights. */
    const float *rows;
    /* For each output, two rows of what a measurement at its low or high limit adds to the exponent
     * instead. NULL if none has a limit. */
    const float *tails;
} Block;

typedef struct {
    float peak;        /* The largest exponent. With x an exponent less the peak: */
    float sum, moment; /* the sums of 2^x and of x 2^x, or 0 if the peak is below the floor. */
} BlockSum;

/* `measured` holds each output's high and low part; at a limit, an infinite high part. Particle
 * `skipped`, if any, is left out. */
typedef BlockSum Kernel(const Block *block, const float *measured, size_t skipped, float floor);

/* With x each particle's exponent less `reference`, fills `width` of 2^x and of x 2^x. */
typedef void WeightKernel(const Block *block, const float *measured, float reference,
                          float *weights, float *moments);

Kernel kernel_portable, kernel_avx2, kernel_avx512;
WeightKernel weight_kernel_portable, weight_kernel_avx2, weight_kernel_avx512;

#endif
