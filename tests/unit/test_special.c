/* The distribution functions against closed forms, sums and quadrature. */
#include "base/special.h"
#include "probability/counts.h"
#include "probability/gamma_ratio.h"
#include "studies.h"

static void test_normal(void) {
    assert_close(normal_quantile(0.975), 1.959963984540054, 1e-15);
    for (int i = -370; i < 0; i++) {
        assert_close(normal_quantile(normal_cdf(i / 10.0)), i / 10.0, 1e-14);
    }
    /* erfcl reaches far below the least double. */
    assert_close(normal_log_cdf(-100), (double)logl(erfcl(100 / sqrtl(2)) / 2), 1e-15);
    for (int i = 0; i < 200; i++) {
        const double score = 5 - pow(1.2, i);
        assert_close(normal_log_quantile(normal_log_cdf(score)), score, 1e-13);
    }
}

/* The log probability of the tail beyond t, by Simpson's rule on the plain density. */
static double log_tail_by_quadrature(double a, double b, double t, double step) {
    enum { STEPS = 20000 };
    const long double offset = logl((long double)a / b), n = (long double)a + b;
    const long double constant = lgammal(n) - lgammal(a) - lgammal(b);
    long double sum = 0;
    for (int i = 0; i <= STEPS; i++) {
        const long double odds = t + offset + (long double)i * step;
        const int weight = i == 0 || i == STEPS ? 1 : 2 + 2 * (i % 2);
        sum += weight * expl(constant + a * odds - n * log1pl(expl(odds)));
    }
    return (double)logl(sum * fabs(step) / 3);
}

static void test_fisher_against_quadrature(void) {
    const double shapes[][2] = {{0.5, 0.5}, {2, 7}, {300, 1}, {9e4, 3e6}, {2e5, 2e5}, {1e9, 4e9}};
    const double scores[] = {-40, -6, -0.5, 1e-5, 2, 12};
    for (size_t i = 0; i < G_N_ELEMENTS(shapes); i++) {
        for (size_t j = 0; j < G_N_ELEMENTS(scores); j++) {
            const double a = shapes[i][0], b = shapes[i][1], z = scores[j];
            const double t = gamma_ratio_value(a, b, z),
                         far = gamma_ratio_value(a, b, copysign(hypot(z, 8), z));
            assert_close_above(log_tail_by_quadrature(a, b, t, (far - t) / 20000),
                               normal_log_cdf(-fabs(z)), 1e-7, 1);
        }
    }
}

static void test_fisher_inverts_at_any_shape(void) {
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int i = 0; i < 3000; i++) {
        const double a = random_magnitude(random, -6, 15);
        const double b = i % 4 ? random_magnitude(random, -6, 15) : ENDLESS_SHAPE;
        const double score = g_rand_double_range(random, -1, 1) * random_magnitude(random, 0, 2);
        assert_close_above(gamma_ratio_score(a, b, gamma_ratio_value(a, b, score)), score, 1e-7, 1);
    }
}

static void test_student_closed_forms(void) {
    for (int i = 1; i < 100; i++) {
        const double z = -0.2 * i, p = normal_cdf(z);
        assert_close(student_value(1, z), -1 / tan(G_PI * p), 1e-11);
        assert_close(student_value(2, -z), (1 - 2 * p) / sqrt(2 * p * (1 - p)), 1e-11);
        assert_close(student_score(1, -1 / tan(G_PI * p)), z, 1e-11);
        assert_close(student_value(1e300, z), z, 1e-11);
    }
    g_assert_cmpfloat(student_value(3, 0), ==, 0);
}

/* A chance of 0 stands for a Poisson count. */
static double quantile_by_plain_sum(double trials, double chance, double mean, double probability) {
    long double sum = 0;
    for (int k = 0;; k++) {
        sum += expl(chance == 0 ? k * logl(mean) - mean - lgammal(k + 1)
                                : lgammal(trials + 1) - lgammal(k + 1) - lgammal(trials - k + 1) +
                                      k * logl(chance) + (trials - k) * log1pl(-chance));
        if (sum >= probability) {
            return k;
        }
    }
}

static void test_counts_against_sums(void) {
    g_autoptr(GRand) random = g_rand_new_with_seed(2);
    for (int i = 0; i < 3000; i++) {
        const double tail = i % 3 ? g_rand_double(random) : random_magnitude(random, -12, 0);
        const double u = i % 2 ? tail : 1 - tail, mean = random_magnitude(random, -2, 2.5);
        const double trials = ceil(2 * mean), chance = g_rand_double(random);
        g_assert_cmpfloat(poisson_quantile(mean, u), ==, quantile_by_plain_sum(0, 0, mean, u));
        g_assert_cmpfloat(binomial_quantile(trials, chance, u), ==,
                          quantile_by_plain_sum(trials, chance, 0, u));
    }
}

static void test_large_counts_bracket_their_probability(void) {
    g_autoptr(GRand) random = g_rand_new_with_seed(3);
    for (int i = 0; i < 20000; i++) {
        const double mean = random_magnitude(random, 1, i % 2 ? 3 : 15), slack = 1e-7;
        const double z = g_rand_double_range(random, -5, 5), u = normal_cdf(z);
        const double k = poisson_quantile(mean, u);
        g_assert_true(poisson_score(mean, k - 1) < z + slack && z - slack < poisson_score(mean, k));
        const double n = ceil(mean), p = g_rand_double(random), s = binomial_quantile(n, p, u);
        g_assert_true(binomial_score(n, p, s - 1) < z + slack &&
                      z - slack < binomial_score(n, p, s));
    }
    /* The median of a Poisson count with a whole mean is that mean. */
    g_assert_cmpfloat(poisson_quantile(1e15, 0.5), ==, 1e15);
    g_assert_cmpfloat(poisson_quantile(1e300, 0.1), ==, 1e300);
}

int main(int argc, char **argv) {
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/special/normal", test_normal);
    g_test_add_func("/special/fisher-against-quadrature", test_fisher_against_quadrature);
    g_test_add_func("/special/fisher-inverts-at-any-shape", test_fisher_inverts_at_any_shape);
    g_test_add_func("/special/student-closed-forms", test_student_closed_forms);
    g_test_add_func("/special/counts-against-sums", test_counts_against_sums);
    g_test_add_func("/special/large-counts", test_large_counts_bracket_their_probability);
    return g_test_run();
}
