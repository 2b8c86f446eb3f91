#include "kernel_variants.h"

size_t kernel_variants(KernelVariant variants[KERNEL_VARIANTS]) {
    size_t count = 0;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f")) {
        variants[count++] = (KernelVariant){"AVX-512", kernel_avx512, weight_kernel_avx512};
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        variants[count++] = (KernelVariant){"AVX2", kernel_avx2, weight_kernel_avx2};
    }
#endif
    variants[count++] = (KernelVariant){"portable", kernel_portable, weight_kernel_portable};
    return count;
}
