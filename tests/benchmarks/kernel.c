/* Prints, for plain scalar C and for each variant of the all-pairs kernel, its name, the pairs that
 * it sums in a second on one core, and its mean result. */
#include "../unit/hosts.h"
#include "estimators/pairs/kernel_variants.h"
#include "estimators/pairs/sums_by_kernel.h"

#include <glib.h>
#include <math.h>

enum { PARTICLES = 4096, REPEATS = 9 };

/* The usual two passes, with the C library's exp. The noise has sd 1. */
static void sum_plainly(const Subset *subset) {
    static double fits[PARTICLES];
    for (size_t j = 0; j < PARTICLES; j++) {
        double peak = -INFINITY;
        for (size_t i = 0; i < PARTICLES; i++) {
            const double gap =
                subset->measurements->observed[j] - subset->measurements->predictions[i].center;
            fits[i] = i == j ? -INFINITY : -0.5 * gap * gap;
            peak = fits[i] > peak ? fits[i] : peak;
        }
        double sum = 0;
        for (size_t i = 0; i < PARTICLES; i++) {
            sum += exp(fits[i] - peak);
        }
        subset->sums[j].log_sum = peak + log(sum) - 0.5 * log(2 * G_PI);
    }
}

static void measure(const Subset *subset, KernelVariant variant) {
    gint64 least = G_MAXINT64;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        Arena arena = {0};
        const gint64 start = g_get_monotonic_time();
        if (variant.sum) {
            sums_by_kernel(subset, &(Spread){.noise = 1}, variant.sum, &arena);
        } else {
            sum_plainly(subset);
        }
        const gint64 time = g_get_monotonic_time() - start;
        least = MIN(least, time);
        arena_clear(&arena);
    }
    double mean = 0;
    for (size_t j = 0; j < PARTICLES; j++) {
        mean += subset->sums[j].log_sum / PARTICLES;
    }
    printf("%s,%g,%.5f\n", variant.name, 1e6 * PARTICLES * PARTICLES / (double)least, mean);
}

int main(void) {
    static boed_prediction predictions[PARTICLES];
    static double observed[PARTICLES];
    static PairSum sums[PARTICLES];
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    /* Close enough together that the kernel skips no block, and exp never underflows. */
    for (size_t i = 0; i < PARTICLES; i++) {
        predictions[i] = (boed_prediction){g_rand_double_range(random, -5, 5), 1, 0};
        observed[i] = predictions[i].center + g_rand_double_range(random, -2, 2);
    }
    const boed_noise noise = {.outputs = 1, .families = &(boed_family){BOED_NORMAL}};
    const Measurements measurements = {&noise, PARTICLES, 1, predictions, .observed = observed};
    const Subset subset = {&PLAIN_HOST, &measurements, 0, PARTICLES, sums};
    measure(&subset, (KernelVariant){.name = "scalar C"});
    KernelVariant variants[KERNEL_VARIANTS];
    for (size_t variant = kernel_variants(variants); variant-- > 0;) {
        measure(&subset, variants[variant]);
    }
    return 0;
}
