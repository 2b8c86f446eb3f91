#include "kernel.h"

size_t kernel_paths(KernelPath paths[KERNEL_PATHS]) {
    size_t count = 0;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f")) {
        paths[count++] = (KernelPath){"AVX-512", kernel_avx512};
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        paths[count++] = (KernelPath){"AVX2", kernel_avx2};
    }
#endif
    paths[count++] = (KernelPath){"portable", kernel_portable};
    return count;
}
