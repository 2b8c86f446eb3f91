/* Every variant of the all-pairs kernel against a plain double-precision sum. */
#include "estimators/pairs/kernel_variants.h"
#include "estimators/pairs/sums_by_kernel.h"
#include "hosts.h"

#include <glib.h>
#include <math.h>

enum { MOST_OUTPUTS = 3, DRAWS = 2 };

typedef struct {
    size_t count, outputs;
    double spread, origin; /* Of the centers, in standard deviations. */
    double scale_spread;   /* Of the scales' logarithms. */
    double correlation;    /* Of the first two outputs. */
    double limit;          /* If not 0, every output is censored at minus and plus this. */
} Case;

static double plain_log_likelihood(const Case *test, const double *observed,
                                   const boed_prediction *run) {
    double sum = 0;
    double before = 0;
    for (size_t k = 0; k < test->outputs; k++) {
        const double rho = k == 1 ? test->correlation : 0;
        const double sd = sqrt(1 - rho * rho);
        const double residual = (observed[k] - run[k].center) / run[k].scale;
        if (test->limit > 0 && fabs(observed[k]) >= test->limit) {
            sum += (double)logl(erfcl((observed[k] > 0 ? residual : -residual) / G_SQRT2) / 2);
            continue;
        }
        sum -= pow((residual - rho * before) / sd, 2) / 2 + log(run[k].scale * sd * sqrt(2 * G_PI));
        before = residual;
    }
    return sum;
}

static PairSum plain_sum(const Case *test, const Measurements *measurements, size_t measurement) {
    g_autofree double *fits = g_new(double, test->count);
    double peak = -INFINITY;
    for (size_t i = 0; i < test->count; i++) {
        fits[i] =
            i == measurement / DRAWS
                ? -G_MAXDOUBLE
                : plain_log_likelihood(test, measurements->observed + measurement * test->outputs,
                                       measurements->predictions + i * test->outputs);
        peak = fmax(peak, fits[i]);
    }
    double sum = 0;
    double moment = 0;
    for (size_t i = 0; i < test->count; i++) {
        sum += exp(fits[i] - peak);
        moment += exp(fits[i] - peak) * fits[i];
    }
    return (PairSum){peak + log(sum), moment / sum};
}

/* Each particle's weight for the first measurement, relative to the particle that made it. */
static void compare_weights(const Case *test, const Subset *subset, const Spread *spreads,
                            WeightKernel *kernel) {
    const Measurements *measurements = subset->measurements;
    Arena arena = {0};
    KernelLayout layout;
    g_assert_true(kernel_layout_init(&layout, &arena, subset, spreads));
    const Block block = kernel_layout_block(&layout, 0);
    const double own =
        plain_log_likelihood(test, measurements->observed, measurements->predictions);
    float weights[BLOCK_PARTICLES];
    float moments[BLOCK_PARTICLES];
    kernel(&block, layout.measured, (float)((own - layout.constant) / G_LN2), weights, moments);
    for (size_t i = 0; i < MIN(block.width, test->count); i++) {
        const double x = plain_log_likelihood(test, measurements->observed,
                                              measurements->predictions + i * test->outputs) -
                         own;
        const double error = 1e-20 + 1e-3 * exp(x);
        g_assert_cmpfloat_with_epsilon(weights[i], exp(x), error);
        g_assert_cmpfloat_with_epsilon(moments[i] * G_LN2, x * exp(x), (1 + fabs(x)) * error);
    }
    arena_clear(&arena);
}

static void compare_variants(const Case *test, const Measurements *measurements,
                             const Spread *spreads) {
    g_autofree PairSum *found = g_new(PairSum, test->count * DRAWS);
    const Subset subset = {&PLAIN_HOST, measurements, 0, test->count, found};
    KernelVariant variants[KERNEL_VARIANTS];
    for (size_t variant = kernel_variants(variants); variant-- > 0;) {
        Arena arena = {0};
        g_assert_cmpint(sums_by_kernel(&subset, spreads, variants[variant].sum, &arena), ==,
                        BOED_OK);
        arena_clear(&arena);
        compare_weights(test, &subset, spreads, variants[variant].weigh);
        for (size_t t = 0; t < test->count * DRAWS; t += 1 + test->count / 40) {
            const PairSum plain = plain_sum(test, measurements, t);
            /* A float holds the exponents, and two floats the distance from the origin. */
            const double error = 2e-5 + 1e-6 * fabs(plain.log_sum) + 1e-13 * test->origin;
            g_assert_cmpfloat_with_epsilon(found[t].log_sum, plain.log_sum, error);
            g_assert_cmpfloat_with_epsilon(found[t].mean, plain.mean, 2 * error);
        }
    }
}

static void test_case(const void *data) {
    const Case *test = data;
    const size_t outputs = test->outputs;
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autofree boed_prediction *predictions = g_new(boed_prediction, test->count * outputs);
    g_autofree double *observed = g_new(double, test->count *outputs *DRAWS);
    const Spread spreads[MOST_OUTPUTS] = {{.noise = 1e-7}, {.noise = 3}, {.noise = 1e9}};
    for (size_t i = 0; i < test->count * outputs; i++) {
        const double unit = spreads[i % outputs].noise;
        predictions[i] = (boed_prediction){
            unit * (test->origin + test->spread * g_rand_double_range(random, -1, 1)),
            unit * exp(test->scale_spread * g_rand_double_range(random, -1, 1)), 0};
    }
    for (size_t i = 0; i < test->count * outputs * DRAWS; i++) {
        const boed_prediction *run = &predictions[i / outputs / DRAWS * outputs + i % outputs];
        observed[i] = run->center + run->scale * g_rand_double_range(random, -4, 4);
        observed[i] = test->limit > 0 ? CLAMP(observed[i], -test->limit, test->limit) : observed[i];
    }
    const double rho = test->correlation;
    const boed_family families[MOST_OUTPUTS] = {BOED_NORMAL};
    const double correlation[] = {1, rho, 0, rho, 1, 0, 0, 0, 1};
    const double low[MOST_OUTPUTS] = {-test->limit, -test->limit, -test->limit};
    const double high[MOST_OUTPUTS] = {test->limit, test->limit, test->limit};
    const boed_noise noise = {.outputs = outputs,
                              .families = families,
                              .correlation = rho != 0 ? correlation : NULL,
                              .constant = test->scale_spread == 0,
                              .low = test->limit > 0 ? low : NULL,
                              .high = test->limit > 0 ? high : NULL};
    const Measurements measurements = {&noise, test->count, DRAWS, predictions,
                                       .observed = observed};
    g_assert_true(kernel_can_sum(&measurements, spreads));
    compare_variants(test, &measurements, spreads);

    predictions[1].center = 1e30;
    g_assert_false(kernel_can_sum(&measurements, spreads));
}

int main(int argc, char **argv) {
    g_test_init(&argc, &argv, NULL);
    g_test_add_data_func("/pair-sums/two-particles", &(Case){2, 1, .spread = 1}, test_case);
    g_test_add_data_func("/pair-sums/one-over-a-vector", &(Case){33, 2, .spread = 3}, test_case);
    g_test_add_data_func("/pair-sums/three-blocks", &(Case){2100, 1, .spread = 30}, test_case);
    g_test_add_data_func("/pair-sums/far-tails", &(Case){1100, 3, .spread = 1e5}, test_case);
    g_test_add_data_func("/pair-sums/far-from-zero", &(Case){200, 2, 5, .origin = 1e9}, test_case);
    g_test_add_data_func("/pair-sums/own-scales", &(Case){300, 3, 5, .scale_spread = 5}, test_case);
    g_test_add_data_func("/pair-sums/correlated", &(Case){300, 3, 5, .correlation = -0.9},
                         test_case);
    /* The first output is always between these limits, and the second often beyond them. */
    g_test_add_data_func("/pair-sums/censored",
                         &(Case){1100, 2, 40, .scale_spread = 1, .limit = 30}, test_case);
    return g_test_run();
}
