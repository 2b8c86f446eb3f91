#include "check/estimators/targets.h"

#include "check/estimators/known_gain.h"

#include <math.h>

#define PAIR "u = normal(0, 1)\nv = normal(0, 1)"
#define ABOUT_V "[study]\ntarget = v"
#define ABOUT(formula) "[derived]\nt = " formula "\n[study]\ntarget = t"

/* The gain of y = sin(10 v) + normal(0.1), by quadrature. */
static const double WAVES = 1.70;

bool check_parameter_targets(CheckContext *context, GError **error) {
    const KnownGain cases[] = {
        {{"y = 3 u + 2 v with standard normal priors and noise, and target v", "y = 3 * u + 2 * v",
          PAIR, "y = normal(1)", ABOUT_V, NULL},
         1,
         log(14.0 / 10) / 2,
         false},
        {{"y = sin(10 v) with standard normal priors, noise normal(0.1) and target v",
          "y = sin(10 * v) + 0 * u", PAIR, "y = normal(0.1)", ABOUT_V, NULL},
         1,
         WAVES,
         true},
        {{"one bernoulli trial whose probability is u v, both uniform(0, 1), and target v",
          "y = u * v", "u = uniform(0, 1)\nv = uniform(0, 1)", "y = bernoulli()", ABOUT_V, NULL},
         1,
         log(4) - 0.75 * log(3) - 0.5,
         true},
    };
    return context->plugin->estimator.flags & (BOED_HEEDS_TARGETS | BOED_HEEDS_ANY_TARGET)
               ? estimation_judge(context, cases, G_N_ELEMENTS(cases), error)
               : skip(error, "it does not offer targets");
}

bool check_derived_targets(CheckContext *context, GError **error) {
    const KnownGain cases[] = {
        {{"y = 3 u + 2 v with standard normal priors and noise, and target 1000 exp(2 u)",
          "y = 3 * u + 2 * v", PAIR, "y = normal(1)", ABOUT("1000 * exp(2 * u)"), NULL},
         1,
         log(14.0 / 5) / 2,
         false},
        {{"y = 4 u, plus 60 if v > 0, with standard normal priors and noise, and target v > 0",
          "y = 4 * u + (v > 0 ? 60 : 0)", PAIR, "y = normal(1)", ABOUT("v > 0"), NULL},
         1,
         G_LN2,
         true},
    };
    return context->plugin->estimator.flags & BOED_HEEDS_ANY_TARGET
               ? estimation_judge(context, cases, G_N_ELEMENTS(cases), error)
               : skip(error, "it does not offer derived targets");
}
