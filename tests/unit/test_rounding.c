#include "report/rounding.h"
#include "study/study.h"

#include <math.h>

static void test_figures(void) {
    const struct {
        double value, uncertainty;
        const char *text;
    } cases[] = {{212.8512, 7.058, "212.9"},
                 {0.064847, 0.008659, "0.0648"},
                 {5.4996e-4, 7.253e-6, "5.500e-04"},
                 {123456, 2345, "123500"},
                 {-0.0001, 1, "0.0"},
                 {1.23456e12, 2e9, "1.2346e+12"},
                 {3, 0, "3.000"},
                 {NAN, 1, "-"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_assert_cmpstr(figure_rounded(cases[i].value, cases[i].uncertainty).text, ==,
                        cases[i].text);
    }
}

static void test_a_figure_is_within_a_tenth_of_its_uncertainty(void) {
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int round = 0; round < 5000; round++) {
        const double uncertainty = pow(10, g_rand_double_range(random, -200, 200));
        const double value = uncertainty * sinh(g_rand_double_range(random, -20, 20));
        const double read = g_ascii_strtod(figure_rounded(value, uncertainty).text, NULL);
        g_assert_cmpfloat(fabs(read - value), <=, uncertainty / 10);
    }
}

static void test_a_score_shows_its_bounds_with_their_errors(void) {
    const struct {
        double lower, upper;
        const char *text;
    } cases[] = {{1.55, 1.58, "1.56 nats (between 1.51 and 1.64)"},
                 {0.01, NAN, "1.56 nats (at least 0.00; no upper bound)"},
                 {NAN, 2, "1.56 nats (at most 2.06; no lower bound)"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const Score score = {.eig = 1.561,
                             .lower = cases[i].lower,
                             .upper = cases[i].upper,
                             .lower_se = 0.02,
                             .upper_se = 0.03};
        g_autofree char *text = score_text(&score, "");
        g_assert_cmpstr(text, ==, cases[i].text);
    }
}

static void test_a_rounded_design_stays_allowed(void) {
    g_autoptr(Study) study = study_new(document_parse("[parameters]\nu = normal(0, 1)\n"
                                                      "[design]\nx = range(0, 2 / 3)\n"
                                                      "y = logrange(1e-9, 1)\n"
                                                      "[outputs]\nz = normal(1)\n"
                                                      "[study]\nconstraint = x + y <= 0.7\n",
                                                      "study", NULL),
                                       ".", NULL);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int round = 0; round < 500; round++) {
        const double x = round ? g_rand_double_range(random, 0, 2.0 / 3) : 2.0 / 3;
        const double design[] = {x, 0.7 - x - 1e-12};
        g_auto(GStrv) figures = design_figures(&study->space, design);
        const double read[] = {g_ascii_strtod(figures[0], NULL), g_ascii_strtod(figures[1], NULL)};
        g_assert_true(space_allows(&study->space, read) && read[0] <= 2.0 / 3);
        g_assert_cmpfloat_with_epsilon(read[0], design[0], 1e-4);
        g_assert_cmpfloat_with_epsilon(read[1] / design[1], 1, 1e-3);
    }
}

int main(int count, char **words) {
    g_test_init(&count, &words, NULL);
    g_test_add_func("/rounding/figures", test_figures);
    g_test_add_func("/rounding/close", test_a_figure_is_within_a_tenth_of_its_uncertainty);
    g_test_add_func("/rounding/score", test_a_score_shows_its_bounds_with_their_errors);
    g_test_add_func("/rounding/designs", test_a_rounded_design_stays_allowed);
    return g_test_run();
}
