#include "check/samplers/suite.h"

#include "check/samplers/known_posterior.h"
#include "check/samplers/resumption.h"

#include <math.h>

#define PAIR "u = normal(0, 1)\nv = normal(0, 1)"

/* One design comes twice, and one output is missing. */
static const Problem LINES = {
    "a = u + x v and b = u with standard normal priors and noise, and the rows (x, a, b) = "
    "(1, 1.5, 0.5), (2, 2.5, NA), (1, 2, 1)",
    "a = u + x * v\nb = u",
    PAIR,
    "a = normal(1)\nb = normal(1)",
    NULL,
    "x,a,b\n1,1.5,0.5\n2,2.5,NA\n1,2,1\n"};

/* With the five measurements' slopes as the rows of A, the precision I + A'A is [6 4; 4 7], of
 * determinant 26, A'y is (7.5, 8.5) and y'y is 13.75. */
static KnownPosterior lines(void) {
    const double u = (7 * 7.5 - 4 * 8.5) / 26;
    const double v = (6 * 8.5 - 4 * 7.5) / 26;
    const double misfit = 13.75 - 7.5 * u - 8.5 * v;
    return (KnownPosterior){.problem = LINES,
                            .means = {u, v},
                            .sds = {sqrt(7.0 / 26), sqrt(6.0 / 26)},
                            .correlation = -4 / sqrt(42),
                            .log_evidence = -(5 * log(2 * G_PI) + log(26) + misfit) / 2};
}

static KnownPosterior sharp_line(void) {
    return (KnownPosterior){
        .problem = {"y = u with u = normal(0, 1) and noise normal(0.1), and y = 1 measured",
                    "y = u", "u = normal(0, 1)", "y = normal(0.1)", NULL, "x,y\n1,1\n"},
        .means = {1 / 1.01},
        .sds = {1 / sqrt(101)},
        .log_evidence = -(log(2 * G_PI * 1.01) + 1 / 1.01) / 2,
        .hard = true};
}

static bool check_prior(CheckContext *context, GError **error) {
    KnownPosterior prior = {.problem = LINES, .sds = {1, 1}};
    prior.problem.about = "two standard normal parameters, and no data";
    prior.problem.data = NULL;
    return sampling_judge(context, &prior, 1, ASPECT_MOMENTS, error);
}

static bool check_posterior(CheckContext *context, GError **error) {
    const KnownPosterior cases[] = {lines(), sharp_line()};
    return sampling_judge(context, cases, G_N_ELEMENTS(cases), ASPECT_MOMENTS, error);
}

static bool check_evidence(CheckContext *context, GError **error) {
    const KnownPosterior cases[] = {lines(), sharp_line()};
    return sampling_judge(context, cases, G_N_ELEMENTS(cases), ASPECT_EVIDENCE, error);
}

static bool check_noise(CheckContext *context, GError **error) {
    const KnownPosterior cases[] = {
        {.problem = {"8 successes in binomial(10), with probability u = beta(2, 2)", "y = u",
                     "u = beta(2, 2)", "y = binomial(10)", NULL, "x,y\n1,8\n"},
         .means = {10.0 / 14},
         .sds = {sqrt(10.0 * 4 / (14 * 14 * 15))},
         .hard = true},
        {.problem = {"poisson() counts 7 and 4, with mean u = gamma(3, 1)", "y = u",
                     "u = gamma(3, 1)", "y = poisson()", NULL, "x,y\n1,7\n1,4\n"},
         .means = {14.0 / 3},
         .sds = {sqrt(14) / 3},
         .hard = true},
        {.problem = {"a = b = u with u = normal(0, 1), noise of sd 1 with correlation -0.8, and "
                     "a = b = 1 measured",
                     "a = u\nb = u", "u = normal(0, 1)", "a = normal(1)\nb = normal(1)",
                     "[correlations]\na, b = -0.8", "x,a,b\n1,1,1\n"},
         .means = {10.0 / 11},
         .sds = {1 / sqrt(11)},
         .hard = true},
    };
    return sampling_judge(context, cases, G_N_ELEMENTS(cases), ASPECT_MOMENTS, error);
}

static bool learn(ProblemFixture *fixture, CheckContext *context, const Problem *problem,
                  GError **error) {
    return problem_fixture_open(fixture, context, problem, 0, 1, error) &&
           campaign_learn(fixture->campaign, error);
}

static bool check_draws(CheckContext *context, GError **error) {
    g_auto(ProblemFixture) fixture = {0};
    return learn(&fixture, context, &LINES, error);
}

static bool check_likelihoods(CheckContext *context, GError **error) {
    g_auto(ProblemFixture) fixture = {0};
    if (!learn(&fixture, context, &LINES, error)) {
        return false;
    }
    const Ensemble *ensemble = fixture.campaign->ensemble;
    g_auto(Tally) tally = {0};
    const boed_data *data =
        measurements_show(fixture.campaign->posterior->measurements, ensemble->rows, &tally);
    g_autofree double *exact = g_new(double, ensemble->count);
    const boed_status status =
        data->log_likelihood(data, 0, data->rows, ensemble->latents, ensemble->count, NULL, exact);
    for (size_t i = 0; status == BOED_OK && i < ensemble->count; i++) {
        if (!(fabs(ensemble->log_likelihoods[i] - exact[i]) <= 1e-6 * (1 + fabs(exact[i])))) {
            return broken(error, "particle %zu has log likelihood %.8g, and it says %.8g", i,
                          exact[i], ensemble->log_likelihoods[i]);
        }
    }
    return instance_result(instance_of(data->host), status, error);
}

static bool check_distinct(CheckContext *context, GError **error) {
    g_auto(ProblemFixture) fixture = {0};
    if (!learn(&fixture, context, &LINES, error)) {
        return false;
    }
    const Ensemble *ensemble = fixture.campaign->ensemble;
    g_autoptr(GHashTable) seen =
        g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, NULL);
    for (size_t i = 0; i < ensemble->count; i++) {
        g_hash_table_add(seen, g_bytes_new(ensemble->latents + i * ensemble->parameters,
                                           ensemble->parameters * sizeof(double)));
    }
    /* Metropolis moves leave the odd copy, which does no harm. */
    const size_t copies = ensemble->count - g_hash_table_size(seen);
    return 20 * copies <= ensemble->count ||
           broken(error, "%zu of %zu particles are copies of others", copies, ensemble->count);
}

static bool check_prefix(CheckContext *context, GError **error) {
    g_auto(ProblemFixture) fixture = {0};
    if (!learn(&fixture, context, &LINES, error)) {
        return false;
    }
    const Ensemble *ensemble = fixture.campaign->ensemble;
    const size_t few = MAX(ensemble->count / 8, 1);
    /* Sorting by weight or likelihood leaves the parameters' means alone, so that is tried too. */
    const char *const names[] = {"u", "v", "the log likelihood"};
    for (size_t column = 0; column < G_N_ELEMENTS(names); column++) {
        SeedSummary first = {0};
        SeedSummary all = {0};
        for (size_t i = 0; i < ensemble->count; i++) {
            const double value =
                column < 2 ? ensemble->values[2 * i + column] : ensemble->log_likelihoods[i];
            seed_summary_add(&all, value, NAN);
            seed_summary_add(&first, i < few ? value : NAN, NAN);
        }
        const double gap = fabs(seed_summary_mean(&first) - seed_summary_mean(&all));
        if (gap > 7 * seed_summary_sd(&all) / sqrt((double)few)) {
            return broken(error,
                          "the mean of %s is %.3f in the first %zu particles, and %.3f in all",
                          names[column], seed_summary_mean(&first), few, seed_summary_mean(&all));
        }
    }
    return true;
}

static bool check_failures(CheckContext *context, GError **error) {
    static const Problem CUT = {
        "y = u with unit prior and noise and y = 1 measured, where runs fail for u > 1",
        "y = u > 1 ? sqrt(-u) : u",
        "u = normal(0, 1)",
        "y = normal(1)",
        NULL,
        "x,y\n1,1\n"};
    g_auto(ProblemFixture) fixture = {0};
    if (!learn(&fixture, context, &CUT, error)) {
        return false;
    }
    const Ensemble *ensemble = fixture.campaign->ensemble;
    size_t beyond = 0;
    for (size_t i = 0; i < ensemble->count; i++) {
        beyond += ensemble->values[i] > 1;
    }
    if (beyond > 0 && ensemble->warnings->messages->len > 0) {
        return skip(error, "it warns that it cannot be trusted here");
    }
    return beyond == 0 || broken(error, "%zu particles lie where the model fails", beyond);
}

static bool check_repeat(CheckContext *context, GError **error) {
    return resumption_repeats(context, &LINES, error);
}

static bool check_restore(CheckContext *context, GError **error) {
    return context->plugin->sampler.save ? resumption_restores(context, &LINES, error)
                                         : skip(error, "it saves no state");
}

const Check SAMPLER_CHECKS[] = {
    {"draws", check_draws, "It takes in rows and draws particles",
     "Fill ensemble->latents, and return BOED_OK.", false},
    {"prior", check_prior, "With no data it gives the prior",
     "When data->rows is 0, draw each latent from N(0, 1).", false},
    {"posterior", check_posterior, "It finds conjugate normal posteriors",
     "Count each row and the N(0, I) prior once. Run until the particles mix, and warn if they do "
     "not.",
     false},
    {"evidence", check_evidence, "Its evidence is that of those posteriors",
     "It is the log of the prior's mean likelihood, over all rows. Leave it NaN if not known.",
     false},
    {"noise", check_noise, "It finds posteriors under other noise, or refuses, or warns",
     "Use data->log_likelihood, or refuse in .accept the noise that you cannot handle.", false},
    {"likelihoods", check_likelihoods, "Each particle comes with its own log likelihood",
     "Fill ensemble->log_likelihoods for all the rows, and move each with its particle.", false},
    {"distinct", check_distinct, "The particles are distinct",
     "Move the particles after resampling them.", false},
    {"prefix", check_prefix, "The first few particles are a fair sample",
     "Shuffle the particles before handing them out.", false},
    {"failures", check_failures, "No particle lies where the model fails",
     "A failed run has log likelihood minus infinity: resample or move such particles away.",
     false},
    {"repeat", check_repeat, "A draw depends on the rows and the seed alone",
     "Take random numbers from data->stream, change no state in draw, and add up in a fixed order.",
     false},
    {"restore", check_restore, "Saved state is restored exactly",
     "Save all that update changes, and no pointers. In restore, copy with memcpy, and fail if the "
     "count of bytes is wrong.",
     false},
    {0},
};
