/* Compiled once for each instruction set. */
#include "kernel.h"

#include <float.h>
#include <stdint.h>
#include <string.h>

#if defined(KERNEL_AVX512)
#define KERNEL kernel_avx512
#define WEIGHT_KERNEL weight_kernel_avx512
#define LANES 16
#define NATIVE_MAX _mm512_max_ps
#elif defined(KERNEL_AVX2)
#define KERNEL kernel_avx2
#define WEIGHT_KERNEL weight_kernel_avx2
#define LANES 8
#define NATIVE_MAX _mm256_max_ps
#else
#define KERNEL kernel_portable
#define WEIGHT_KERNEL weight_kernel_portable
#define LANES 4
#endif

#ifdef NATIVE_MAX
#include <immintrin.h>
#endif

typedef float Floats __attribute__((vector_size(4 * LANES)));
typedef uint32_t Bits __attribute__((vector_size(4 * LANES)));

static inline Floats load(const float *values) {
    Floats vector;
    memcpy(&vector, values, sizeof(vector));
    return vector;
}

static inline Floats larger(Floats a, Floats b) {
#ifdef NATIVE_MAX
    return NATIVE_MAX(a, b);
#else
    const Bits first = (Bits)(a > b);
    return (Floats)(((Bits)a & first) | ((Bits)b & ~first));
#endif
}

/* 2^x for x from -100 to 100, to a relative error of 3e-6. */
static inline Floats power_of_two(Floats x) {
    static const float ROUNDER = 0x1.8p23F; /* Adding it leaves x's whole part in the low bits. */
    const Floats rounded = x + ROUNDER;
    const Floats f = x - (rounded - ROUNDER);
    const Floats fraction =
        1 + f * (0.69312419F + f * (0.24024099F + f * (0.05590643F + f * 0.00958285F)));
    return (Floats)((Bits)fraction + ((Bits)rounded << 23U));
}

static inline void find_exponents(const Block *block, const float *measured, Floats *exponents) {
    const size_t width = block->width;
    const float *before = block->rows;
    for (size_t k = 0; k < block->outputs; k++) {
        const float *highs = block->rows + (1 + 3 * k) * width;
        const float high = measured[2 * k];
        const float low = measured[2 * k + 1];
        if (block->tails && (high > FLT_MAX || high < -FLT_MAX)) {
            const float *tail = block->tails + (2 * k + (high > 0)) * width;
            for (size_t i = 0; i < width; i += LANES) {
                exponents[i / LANES] = load(before + i) + load(tail + i);
            }
            before = (const float *)exponents;
            continue;
        }
        for (size_t i = 0; i < width; i += LANES) {
            const Floats gap = ((high - load(highs + i)) + (low - load(highs + width + i))) *
                               load(highs + 2 * width + i);
            exponents[i / LANES] = load(before + i) - gap * gap;
        }
        before = (const float *)exponents;
    }
}

static inline float find_peak(const Floats *exponents, size_t vectors) {
    Floats even = exponents[0];
    Floats odd = exponents[1];
    for (size_t i = 2; i < vectors; i += 2) {
        even = larger(even, exponents[i]);
        odd = larger(odd, exponents[i + 1]);
    }
    even = larger(even, odd);
    float peak = even[0];
    for (size_t lane = 1; lane < LANES; lane++) {
        peak = even[lane] > peak ? even[lane] : peak;
    }
    return peak;
}

BlockSum KERNEL(const Block *block, const float *measured, size_t skipped, float floor) {
    Floats exponents[BLOCK_PARTICLES / LANES];
    const size_t vectors = block->width / LANES;
    exponents[0] = exponents[1] = (Floats){0};
    find_exponents(block, measured, exponents);
    if (skipped < block->width) {
        exponents[skipped / LANES][skipped % LANES] = -FLT_MAX;
    }
    BlockSum total = {.peak = find_peak(exponents, vectors)};
    if (total.peak < floor) {
        return total;
    }
    const Floats least = (Floats){0} - 100;
    Floats sums = {0};
    Floats moments = {0};
    for (size_t i = 0; i < vectors; i++) {
        const Floats x = larger(exponents[i] - total.peak, least);
        const Floats power = power_of_two(x);
        sums += power;
        moments += x * power;
    }
    for (size_t lane = 0; lane < LANES; lane++) {
        total.sum += sums[lane];
        total.moment += moments[lane];
    }
    return total;
}

void WEIGHT_KERNEL(const Block *block, const float *measured, float reference, float *weights,
                   float *moments) {
    Floats exponents[BLOCK_PARTICLES / LANES];
    exponents[0] = (Floats){0};
    find_exponents(block, measured, exponents);
    const Floats least = (Floats){0} - 100;
    for (size_t i = 0; i < block->width / LANES; i++) {
        const Floats x = -larger(-larger(exponents[i] - reference, least), least);
        const Floats power = power_of_two(x);
        const Floats moment = x * power;
        memcpy(weights + i * LANES, &power, sizeof(power));
        memcpy(moments + i * LANES, &moment, sizeof(moment));
    }
}
