/* Predictions, likelihoods and simulated noise, against textbook formulas. */
#include "base/special.h"
#include "probability/prediction.h"
#include "probability/residual.h"
#include "studies.h"

enum { MOST = 4 };

/* One run at u = 2 and x = 4. */
typedef struct {
    Study *study;
    boed_noise *noise;
    boed_prediction run[MOST];
    bool failed;
} Trial;

static Trial trial_new(const char *outputs, const double *values) {
    Trial self = {.study = study_of("u = normal(0, 1)", "x = range(0, 9)", outputs)};
    self.noise = noise_new(&self.study->outputs, 1);
    self.failed =
        outputs_predict(&self.study->outputs, (double[]){2}, (double[]){4}, values, 1, self.run);
    return self;
}

static void trial_clear(Trial *self) {
    noise_free(self->noise);
    study_free(self->study);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Trial, trial_clear)

static double log_likelihood(const Trial *self, const double *observed) {
    double result = NAN;
    self->noise->log_likelihood(self->noise, observed, self->run, 1, &result);
    return result;
}

static void test_densities(void) {
    const struct {
        const char *noise;
        double predicted, observed, expected;
    } cases[] = {
        {"y = normal(u)", 1, 5, -2 - log(2) - LOG_SQRT_2PI},
        {"y = normal(0.1 * y * x)", 5, 5, -log(2) - LOG_SQRT_2PI},
        {"y[1] = normal(y)", 3, 3, -log(3) - LOG_SQRT_2PI},
        {"y = lognormal(1)", G_E, 2, -0.5 - LOG_SQRT_2PI},
        {"y = student(1, 2)", 1, 7, -log(20 * G_PI)},
        {"y = student(u, 1)", 0, 1, -1.5 * log(3)},
        {"y = student(1e14, 1)", 0, 1, -0.5 - LOG_SQRT_2PI},
        {"y = student(1, 1)", 1e300, 0, -log(G_PI) - 600 * G_LN10},
        {"y = poisson()", 2.5, 3, log(2.5 * 2.5 * 2.5 / 6) - 2.5},
        {"y = poisson()", 1e14, 1e14 + 1e7, -0.5 - log(1e7) - LOG_SQRT_2PI - 1e-7 / 3},
        {"y = poisson()", 0, 0, 0},
        {"y = poisson()", 0, 1, -INFINITY},
        {"y = binomial(x)", 0.25, 1, log(4 * 0.25 * pow(0.75, 3))},
        {"y = binomial(10)", 1, 10, 0},
        {"y = binomial(10)", 0, 0, 0},
        {"y = binomial(10)", 1, 9, -INFINITY},
        {"y = bernoulli()", 0.2, 0, log(0.8)},
        {"y = normal(1e-10)", 1e300, -1e300, -INFINITY},
        {"y = normal(1)", 1, NAN, 0},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_auto(Trial) trial = trial_new(cases[i].noise, &cases[i].predicted);
        const double found = log_likelihood(&trial, &cases[i].observed);
        g_test_message("%s", cases[i].noise);
        g_assert_false(trial.failed);
        if (isinf(cases[i].expected)) {
            g_assert_cmpfloat(found, ==, -INFINITY);
        } else {
            assert_close_above(found, cases[i].expected, 1e-9, 1e-3);
        }
        g_assert_cmpfloat(found, <=,
                          noise_ceiling(trial.noise, &cases[i].observed, NULL, trial.run));
    }
}

static void test_failed_runs(void) {
    const struct {
        const char *noise;
        double predicted;
        const char *why;
    } cases[] = {
        {"y = normal(1)", NAN, "y is NaN"},       {"y = normal(1)", INFINITY, "y is infinite"},
        {"y = normal(y)", -1, "sd of y"},         {"y = normal(x - 4)", 1, "sd of y"},
        {"y = lognormal(1)", 0, "positive"},      {"y = poisson()", -1e-9, "negative"},
        {"y = binomial(5)", 1.01, "probability"}, {"y = binomial(x / 3)", 0.5, "whole"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_auto(Trial) trial = trial_new(cases[i].noise, &cases[i].predicted);
        g_assert_true(trial.failed && isnan(trial.run[0].center));
        g_assert_cmpfloat(log_likelihood(&trial, (double[]){NAN}), ==, -INFINITY);
        g_assert_true(isnan(noise_residual(trial.noise, 0, 1, trial.run, 1)));
        g_autofree char *why = outputs_why_failed(&trial.study->outputs, (double[]){2},
                                                  (double[]){4}, &cases[i].predicted);
        g_assert_nonnull(strstr(why, cases[i].why));
    }
}

static const char *const correlated =
    "a = normal(2)\nk = poisson()\nb = normal(3)\n[correlations]\na, b = 0.6";

static void test_correlated_density(void) {
    g_auto(Trial) trial = trial_new(correlated, (double[]){0, 1, 0});
    const double joint = -(1 + 2 * 0.6 * 2 + 4) / (2 * 0.64) - log(2 * G_PI * 6 * 0.8);
    assert_close(log_likelihood(&trial, (double[]){2, 0, -6}), joint - 1, 1e-14);
    assert_close(log_likelihood(&trial, (double[]){NAN, NAN, -6}), -2 - log(3) - LOG_SQRT_2PI,
                 1e-14);
    assert_close(noise_ceiling(trial.noise, (double[]){2, 1, -6}, NULL, trial.run),
                 -log(2 * G_PI * 6 * 0.8) - 1, 1e-14);
    g_assert_cmpfloat(log_likelihood(&trial, (double[]){1e308, 0, 1e308}), ==, -INFINITY);
}

/* The noise reads a parameter, since constant noise would be made independent instead. */
static void test_a_batch_is_independent_copies(void) {
    g_auto(Trial) trial =
        trial_new("a = normal(2 + 0 * u)\nk = poisson()\nb = normal(3)\n[correlations]\na, b = 0.6",
                  (double[]){0, 1, 0});
    boed_noise *batch = noise_new(&trial.study->outputs, 2);
    g_assert_true(batch->correlation[3 * 6 + 5] == 0.6 && batch->correlation[0 * 6 + 5] == 0);
    boed_prediction runs[6];
    for (size_t k = 0; k < 6; k++) {
        runs[k] = trial.run[k % 3];
    }
    double observed[6], result = 0;
    batch->simulate(batch, runs, (double[]){0.1, 0.2, 0.3, normal_cdf(1), 0.8, normal_cdf(-2)},
                    observed);
    assert_close(observed[3], 2.0, 1e-14);
    g_assert_cmpfloat(observed[4], ==, 2);
    assert_close(observed[5], 3 * (0.6 - 2 * 0.8), 1e-14);
    batch->log_likelihood(batch, observed, runs, 1, &result);
    assert_close(result, log_likelihood(&trial, observed) + log_likelihood(&trial, observed + 3),
                 1e-14);
    noise_free(batch);
}

static void test_residual_undoes_simulation(void) {
    g_auto(Trial) trial =
        trial_new("a = normal(2)\nb = student(3, 2)\nc = student(u, 1)\nd = poisson()",
                  (double[]){1, 2, 3, 1e12});
    g_assert_false(trial.noise->constant);
    for (int i = -60; i <= 40; i++) {
        const double u = normal_cdf(i / 10.0);
        double observed[MOST];
        trial.noise->simulate(trial.noise, trial.run, (double[]){u, u, u, u}, observed);
        for (size_t k = 0; k < MOST; k++) {
            assert_close_above(noise_residual(trial.noise, k, observed[k], trial.run, 1), i / 10.0,
                               k == 3 ? 1e-6 : 1e-10, 1);
        }
    }
}

static void test_residual_of_a_mixture(void) {
    g_auto(Trial) trial = trial_new("y = normal(x)\nk = bernoulli()", (double[]){0, 0.5});
    g_assert_true(trial.noise->constant);
    const boed_prediction runs[] = {{0, 1, 0},   {0.2, 0, 1}, {NAN, 0, 0},
                                    {NAN, 0, 0}, {3, 1, 0},   {0.4, 0, 1}};
    assert_close(noise_residual(trial.noise, 0, 1, runs, 3),
                 normal_quantile((normal_cdf(1) + normal_cdf(-2)) / 2), 1e-13);
    assert_close(noise_residual(trial.noise, 1, 1, runs, 3), normal_quantile(1 - 0.3 / 2), 1e-13);
    double previous = 0;
    for (int i = 2; i < 2000; i++) {
        const double score = noise_residual(trial.noise, 0, pow(1.15, i + 2), runs, 3);
        g_assert_true(isfinite(score) && score > previous);
        previous = score;
    }
}

int main(int argc, char **argv) {
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/noise/densities", test_densities);
    g_test_add_func("/noise/failed-runs", test_failed_runs);
    g_test_add_func("/noise/correlated-density", test_correlated_density);
    g_test_add_func("/noise/batch", test_a_batch_is_independent_copies);
    g_test_add_func("/noise/residual-undoes-simulation", test_residual_undoes_simulation);
    g_test_add_func("/noise/residual-of-a-mixture", test_residual_of_a_mixture);
    return g_test_run();
}
