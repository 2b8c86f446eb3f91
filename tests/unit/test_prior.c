/* The maps to parameters from latents, and to designs from the unit cube. */
#include "base/special.h"
#include "studies.h"

static Study *with_prior(const char *prior) {
    g_autofree char *line = g_strconcat("u = ", prior, NULL);
    return study_of(line, "x = range(0, 1)", "y = normal(1)");
}

static void test_moments(void) {
    const struct {
        const char *prior;
        double mean, sd;
    } cases[] = {
        {"normal(2, sqrt(2))", 2, sqrt(2)},
        {"lognormal(1, 0.5)", exp(1.125), exp(1.125) * sqrt(expm1(0.25))},
        {"Uniform(-1, 5)", 2, sqrt(3)},
        {"loguniform(1, exp(1))", G_E - 1, sqrt((G_E * G_E - 1) / 2 - (G_E - 1) * (G_E - 1))},
        {"truncnormal(0, 2, 0, inf)", 2 * sqrt(2 / G_PI), 2 * sqrt(1 - 2 / G_PI)},
        {"truncnormal(0, 1, -1, 1)", 0, sqrt(1 - sqrt(2 / G_PI / G_E) / erf(1 / G_SQRT2))},
        {"truncnormal(0, 1e12, 3, 4)", 3.5, sqrt(1.0 / 12)},
        /* The asymptotic series of the far tail. */
        {"truncnormal(1000, 1, -inf, 0)", -1e-3 + 2e-9, 1e-3 - 3e-9},
        {"gamma(4, 0.5)", 2, 1},
        {"gamma(0.01, 100)", 1, 10},
        {"gamma(1e8, 1e-8)", 1, 1e-4},
        {"beta(2, 3)", 0.4, 0.2},
        {"beta(0.02, 0.02)", 0.5, 0.5 / sqrt(1.04)},
        {"beta(4, 1e15)", 4e-15, 2e-15},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Study) study = with_prior(cases[i].prior);
        double first = 0, second = 0, previous = -INFINITY;
        for (int node = -1200; node <= 1200; node++) {
            const double z = node / 100.0, weight = exp(-z * z / 2 - LOG_SQRT_2PI) / 100;
            const double value = prior_value(&study->prior, 0, z);
            g_assert_cmpfloat(value, >=, previous - 1e-9 * cases[i].sd);
            previous = value;
            first += weight * (value - cases[i].mean) / cases[i].sd;
            second += weight * pow((value - cases[i].mean) / cases[i].sd, 2);
        }
        g_test_message("%s", cases[i].prior);
        g_assert_cmpfloat_with_epsilon(first, 0, 1e-8);
        g_assert_cmpfloat_with_epsilon(second, 1, 1e-8);
    }
}

static void test_far_tails(void) {
    const double tail = normal_cdf(-20);
    const struct {
        const char *prior;
        double score, value;
    } cases[] = {
        {"normal(1, 2)", 50, 101},
        {"lognormal(0, 1)", -50, exp(-50)},
        {"uniform(-1, 0)", 20, -tail},
        {"truncnormal(0, 1, 0, inf)", -20, tail * sqrt(G_PI / 2)},
        {"truncnormal(0, 1, -inf, inf)", 50, 50},
        {"gamma(1, 3)", -20, 3 * tail},
        {"gamma(1, 3)", 50, -3 * normal_log_cdf(-50)},
        {"gamma(1, 1)", 7.3, -normal_log_cdf(-7.3)},
        {"beta(2, 1)", -20, sqrt(tail)},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Study) study = with_prior(cases[i].prior);
        assert_close(prior_value(&study->prior, 0, cases[i].score), cases[i].value, 1e-11);
    }
}

static void test_copula(void) {
    g_autoptr(Study) study = study_of("a = normal(0, 1)\nb[2] = lognormal(0, 2)", "x = range(0, 1)",
                                      "y = normal(1)\n[correlations]\nb2, a = 0.6");
    const double latents[] = {0, 0, 0, 1, 0.25, -2};
    double values[6];
    prior_map(&study->prior, latents, 2, values);
    g_assert_cmpfloat(values[3], ==, 1);
    assert_close(values[4], exp(0.5), 1e-15);
    assert_close(values[5], exp(2 * (0.6 * 1 + 0.8 * -2)), 1e-14);
}

static void test_design_variables(void) {
    g_autoptr(Study) study = study_of(
        "u = normal(0, 1)",
        "a = range(0.1, 0.3)\nb = logrange(0.02, 1.1)\nc = integer(-2, 7)\nd = choice(10, 1/3, 3)",
        "y = normal(1)");
    const double middles[] = {0.2, sqrt(0.022), 3, 3};
    for (size_t i = 0; i < 4; i++) {
        const Variable *variable = &study->space.variables[i];
        g_assert_cmpfloat(variable_value(variable, 0), ==, variable->low);
        g_assert_cmpfloat(variable_value(variable, 1), ==, variable->high);
        assert_close(variable_value(variable, 0.5), middles[i], 1e-15);
        g_assert_false(variable_contains(variable, variable->high + 1e-9));
        for (int step = 0; step <= 100; step++) {
            const double value = variable_value(variable, step / 100.0);
            g_assert_true(variable_contains(variable, value));
            assert_close(variable_value(variable, variable_coordinate(variable, value)), value,
                         1e-14);
        }
    }
    g_assert_false(variable_contains(&study->space.variables[2], 0.5));
    g_assert_true(variable_contains(&study->space.variables[3], 0.333333333333333));
}

int main(int argc, char **argv) {
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/prior/moments", test_moments);
    g_test_add_func("/prior/far-tails", test_far_tails);
    g_test_add_func("/prior/copula", test_copula);
    g_test_add_func("/space/variables", test_design_variables);
    return g_test_run();
}
