#include "runtime/random.h"

#include <glib.h>
#include <math.h>

/* Random123's known answer for philox4x64-10 with a zero key and counter. */
static void test_known_answer(void) {
    const uint64_t expected[] = {0x16554d9eca36314c, 0xdb20fe9d672d0fdc, 0xd7e772cee186176b,
                                 0x7e68b68aec7ba23b};
    double values[4];
    random_uniform(0, 0, values, 4);
    for (size_t i = 0; i < 4; i++) {
        g_assert_cmpuint((uint64_t)(values[i] * 0x1p52), ==, expected[i] >> 12);
    }
}

static void test_a_short_row_starts_a_long_one(void) {
    double whole[11];
    random_normal(5, 9, whole, 11);
    for (size_t count = 1; count < 11; count++) {
        double part[11];
        random_normal(5, 9, part, count);
        for (size_t i = 0; i < count; i++) {
            g_assert_cmpfloat(part[i], ==, whole[i]);
        }
    }
}

/* Twelve comparisons at five standard errors: a false alarm once in 100,000 seeds. */
static void test_streams_are_normal_and_independent(void) {
    enum { COUNT = 20000 };
    const boed_stream base = random_stream(1, STREAM_SAMPLER, 1);
    const boed_stream others[] = {random_stream(2, STREAM_SAMPLER, 1),
                                  random_stream(1, STREAM_OPTIMIZER, 1),
                                  random_stream(1, STREAM_SAMPLER, 2), boed_substream(base, 0)};
    for (size_t other = 0; other < G_N_ELEMENTS(others); other++) {
        double mean = 0;
        double square = 0;
        double product = 0;
        for (size_t row = 0; row < COUNT; row++) {
            double x = 0;
            double y = 0;
            random_normal(base, row, &x, 1);
            random_normal(others[other], row, &y, 1);
            mean += y / COUNT;
            square += y * y / COUNT;
            product += x * y / COUNT;
        }
        g_assert_cmpfloat_with_epsilon(mean, 0, 5 / sqrt(COUNT));
        g_assert_cmpfloat_with_epsilon(square, 1, 5 * sqrt(2.0 / COUNT));
        g_assert_cmpfloat_with_epsilon(product, 0, 5 / sqrt(COUNT));
    }
}

int main(int count, char **words) {
    g_test_init(&count, &words, NULL);
    g_test_add_func("/random/known-answer", test_known_answer);
    g_test_add_func("/random/prefix", test_a_short_row_starts_a_long_one);
    g_test_add_func("/random/independent", test_streams_are_normal_and_independent);
    return g_test_run();
}
