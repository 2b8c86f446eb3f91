#include "check/samplers/known_posterior.h"

#include <math.h>

enum { SEEDS = 4, PARTICLES_FOR_ONE = 10 };

static const double EVIDENCE_SLACK = 0.1;

typedef struct {
    size_t parameters, particles;
    SeedSummary means[MOST_KNOWN_PARAMETERS], sds[MOST_KNOWN_PARAMETERS], correlation, evidence;
    bool warned;
} Findings;

double sampling_mean(const Ensemble *ensemble, size_t parameter, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += ensemble->values[i * ensemble->parameters + parameter];
    }
    return sum / (double)count;
}

double sampling_margin(size_t particles) {
    return 5 * sqrt(PARTICLES_FOR_ONE / (double)particles);
}

static double covariance(const Ensemble *ensemble, size_t one, size_t other) {
    const double one_mean = sampling_mean(ensemble, one, ensemble->count);
    const double other_mean = sampling_mean(ensemble, other, ensemble->count);
    double sum = 0;
    for (size_t i = 0; i < ensemble->count; i++) {
        const double *values = ensemble->values + i * ensemble->parameters;
        sum += (values[one] - one_mean) * (values[other] - other_mean);
    }
    return sum / (double)(ensemble->count - 1);
}

static void take(Findings *self, const Campaign *campaign) {
    const Ensemble *ensemble = campaign->ensemble;
    self->parameters = ensemble->parameters;
    self->particles += ensemble->count;
    self->warned |= ensemble->warnings->messages->len > 0;
    for (size_t p = 0; p < self->parameters; p++) {
        seed_summary_add(&self->means[p], sampling_mean(ensemble, p, ensemble->count), NAN);
        seed_summary_add(&self->sds[p], sqrt(covariance(ensemble, p, p)), NAN);
    }
    if (self->parameters == 2) {
        const double product = covariance(ensemble, 0, 0) * covariance(ensemble, 1, 1);
        seed_summary_add(&self->correlation, covariance(ensemble, 0, 1) / sqrt(product), NAN);
    }
    seed_summary_add(&self->evidence, campaign_log_evidence(campaign), ensemble->log_evidence_se);
}

static bool gather(CheckContext *context, const KnownPosterior *known, Findings *findings,
                   GError **error) {
    for (size_t seed = 0; seed < SEEDS; seed++) {
        g_auto(ProblemFixture) fixture = {0};
        if (!problem_fixture_open(&fixture, context, &known->problem, seed, 1, error) ||
            !campaign_learn(fixture.campaign, error)) {
            return false;
        }
        take(findings, fixture.campaign);
    }
    check_input(context, "%s; the mean of %d seeds", known->problem.about, SEEDS);
    return true;
}

static bool is_near(const char *what, double found, double exact, double margin, GError **error) {
    return fabs(found - exact) <= margin ||
           broken(error, "%s is %.3f, and should be %.3f (margin %.3f)", what, found, exact,
                  margin);
}

static bool judge_moments(const KnownPosterior *known, const Findings *found, GError **error) {
    static const char *const MEANS[] = {"the mean of u", "the mean of v"};
    static const char *const SDS[] = {"the sd of u", "the sd of v"};
    const double margin = sampling_margin(found->particles);
    for (size_t p = 0; p < MIN(found->parameters, G_N_ELEMENTS(MEANS)); p++) {
        const double sd = known->sds[p];
        if (!is_near(MEANS[p], seed_summary_mean(&found->means[p]), known->means[p], margin * sd,
                     error) ||
            !is_near(SDS[p], seed_summary_mean(&found->sds[p]), sd, margin * sd / G_SQRT2, error)) {
            return false;
        }
    }
    return found->parameters < 2 ||
           is_near("the correlation", seed_summary_mean(&found->correlation), known->correlation,
                   margin * (1 - known->correlation * known->correlation), error);
}

static bool judge(const KnownPosterior *known, const Findings *found, Aspect aspect,
                  GError **error) {
    if (aspect == ASPECT_MOMENTS) {
        return judge_moments(known, found, error);
    }
    if (found->evidence.count == 0) {
        return skip(error, "it gives no evidence");
    }
    return is_near("the log evidence", seed_summary_mean(&found->evidence), known->log_evidence,
                   seed_summary_margin(&found->evidence) + EVIDENCE_SLACK, error);
}

bool sampling_judge(CheckContext *context, const KnownPosterior *cases, size_t count, Aspect aspect,
                    GError **error) {
    size_t judged = 0;
    g_autofree char *excuse = NULL;
    for (const KnownPosterior *known = cases; known < cases + count; known++) {
        g_autoptr(GError) cause = NULL;
        Findings found = {0};
        if (gather(context, known, &found, &cause) && judge(known, &found, aspect, &cause)) {
            judged++;
            continue;
        }
        const bool warned = known->hard && found.warned && cause->domain == CHECK_ERROR;
        if (!warned && !is_refusal(cause) && !g_error_matches(cause, CHECK_ERROR, CHECK_SKIPPED)) {
            return relay(&cause, error);
        }
        if (!excuse) {
            excuse = g_strdup(warned ? "it warns that it cannot be trusted here" : cause->message);
        }
    }
    if (judged == 0) {
        return skip(error, "%s", excuse);
    }
    return judged == count || check_note(context, "%zu of %zu problems apply", judged, count);
}
