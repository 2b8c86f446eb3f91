#include "common/sobol.h"

#include <glib.h>
#include <math.h>

enum { BITS = 8, POINTS = 1 << BITS };

/* Whether each box of a 2^bits_a by 2^bits_b grid holds the same number of points. */
static bool balanced(boed_stream stream, size_t a, size_t b, int bits_a, int bits_b) {
    int boxes[POINTS] = {0};
    for (size_t i = 0; i < POINTS; i++) {
        const int row = (int)ldexp(sobol_coordinate(stream, i, a), bits_a);
        const int column = (int)ldexp(sobol_coordinate(stream, i, b), bits_b);
        if (++boxes[row << bits_b | column] > POINTS >> (bits_a + bits_b))
            return false;
    }
    return true;
}

static void test_nets(void) {
    for (size_t dimension = 0; dimension < 200; dimension++)
        g_assert_true(balanced(dimension, dimension, 0, BITS, 0));
    for (int bits = 0; bits <= BITS; bits++) {
        g_assert_true(balanced(7, 0, 1, bits, BITS - bits));
        g_assert_true(balanced(7, 64, 65, bits, BITS - bits));
    }
    /* The quality of a pair is at worst the sum of its polynomials' degrees, less one each. */
    for (int bits = 0; bits <= BITS - 3; bits++)
        g_assert_true(balanced(7, 2, 3, bits, BITS - 3 - bits));
}

static void test_random_access(void) {
    double points[20][10];
    sobol_points(3, 1020, 20, 60, 10, &points[0][0]);
    for (size_t i = 0; i < 20; i++)
        for (size_t d = 0; d < 10; d++)
            g_assert_cmpfloat(points[i][d], ==, sobol_coordinate(3, 1020 + i, 60 + d));
}

static double product_error(boed_stream stream, size_t a, size_t b) {
    double sum = 0;
    for (size_t i = 0; i < POINTS; i++)
        sum += (sobol_coordinate(stream, i, a) - 0.5) * (sobol_coordinate(stream, i, b) - 0.5);
    return sum / POINTS;
}

/* Independent draws err by 1 / (12 sqrt(n)). Each limit is over five standard errors away. */
static void test_integration(void) {
    const double independent = 1 / (12 * sqrt(POINTS));
    const unsigned streams = 400;
    double tabled = 0, repeated = 0;
    for (boed_stream stream = 0; stream < streams; stream++) {
        tabled += pow(product_error(stream, 0, 1), 2) / streams;
        repeated += pow(product_error(stream, 1, 65), 2) / streams;
    }
    g_assert_cmpfloat(sqrt(tabled), <, 0.05 * independent);
    g_assert_cmpfloat(sqrt(repeated), <, 1.5 * independent);
}

int main(int argc, char **argv) {
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/sobol/nets", test_nets);
    g_test_add_func("/sobol/random-access", test_random_access);
    g_test_add_func("/sobol/integration", test_integration);
    return g_test_run();
}
