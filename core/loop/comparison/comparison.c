#include "loop/comparison/comparison.h"

#include "base/special.h"
#include "loop/scoring/question.h"

#include <math.h>

/* With less than this left to learn, in nats, the data have decided. */
static const double DECIDED = 1e-3;
/* A probability with a larger standard error draws a warning. */
static const double ROUGH = 0.05;

const char *comparison_name(const Comparison *self, size_t model) {
    return self->campaigns[model]->study->document->name;
}

size_t comparison_likeliest(const Comparison *self) {
    size_t best = 0;
    for (size_t m = 1; m < self->count; m++) {
        best = self->probabilities[m] > self->probabilities[best] ? m : best;
    }
    return best;
}

static bool weigh(Comparison *self, GError **error) {
    double total = -INFINITY;
    for (size_t m = 0; m < self->count; m++) {
        Campaign *campaign = self->campaigns[m];
        if (!campaign_learn(campaign, error)) {
            g_prefix_error(error, "with %s: ", comparison_name(self, m));
            return false;
        }
        const Instance *sampler = campaign->runtime->instances[BOED_KIND_SAMPLER];
        if (!isfinite(campaign_log_evidence(campaign))) {
            return refuse(error, instance_place(sampler, NULL),
                          "the sampler '%s' gave no evidence for %s, so it cannot be compared; use "
                          "--sampler %s",
                          sampler->plugin->common.name, comparison_name(self, m),
                          kind_default(BOED_KIND_SAMPLER));
        }
        total = log_add(total, campaign_log_evidence(campaign));
    }
    for (size_t m = 0; m < self->count; m++) {
        self->probabilities[m] = exp(campaign_log_evidence(self->campaigns[m]) - total);
    }
    return true;
}

/* The errors are not small enough to treat as linear: so move each evidence by two of them. */
static double probability_error(const Comparison *self) {
    double most = 0;
    for (size_t m = 0; m < self->count; m++) {
        const double p = self->probabilities[m], log_odds = log(p) - log1p(-p);
        for (int side = -1; side <= 1; side += 2) {
            const double shift = 2 * side * campaign_log_evidence_se(self->campaigns[m]);
            most = fmax(most, fabs(1 / (1 + exp(-log_odds - shift)) - p) / 2);
        }
    }
    return most;
}

static void diagnose(const Comparison *self) {
    if (model_average_entropy(self->joint.average) < DECIDED) {
        warnings_add(self->joint.warnings, "no gain",
                     "The data have already decided for %s, so no experiment is expected to teach "
                     "more about that. Designs are ranked by how well they would tell it from the "
                     "next likeliest model.",
                     comparison_name(self, comparison_likeliest(self)));
    }
    if (probability_error(self) > ROUGH) {
        warnings_add(self->joint.warnings, "rough evidence",
                     "The log evidences are rough, so the models' probabilities have a standard "
                     "error of about %.2f. Raise --particles.",
                     probability_error(self));
    }
}

Comparison *comparison_new(Campaign *const *campaigns, size_t count, GError **error) {
    const Campaign *first = campaigns[0];
    g_autoptr(Comparison) self = g_new(Comparison, 1);
    *self =
        (Comparison){.count = count, .campaigns = campaigns, .probabilities = g_new(double, count)};
    if (!estimator_accept(first->runtime->instances[BOED_KIND_ESTIMATOR],
                          first->posterior->measurements->data.noise, ABOUT_MODELS, error) ||
        !weigh(self, error)) {
        return NULL;
    }
    g_autofree Predictions **each = g_new(Predictions *, count);
    for (size_t m = 0; m < count; m++) {
        each[m] = campaigns[m]->predictions;
    }
    Campaign *joint = &self->joint;
    *joint = *first;
    joint->budget = (Budget){0};
    joint->warnings = warnings_new();
    joint->average = model_average_new(each, self->probabilities, count, first->study->particles,
                                       &joint->budget);
    joint->predictions = &joint->average->predictions;
    diagnose(self);
    return g_steal_pointer(&self);
}

void comparison_free(Comparison *self) {
    if (self) {
        for (size_t m = 0; m < self->count; m++) {
            Campaign *campaign = self->campaigns[m];
            if (campaign->predictions) {
                campaign->predictions->budget = &campaign->budget;
            }
        }
        model_average_free(self->joint.average);
        warnings_free(self->joint.warnings);
        tally_clear(&self->joint.budget.charged);
        g_free(self->probabilities);
        g_free(self);
    }
}

Warnings *comparison_warnings(const Comparison *self) {
    Warnings *all = warnings_new();
    for (size_t m = 0; m < self->count; m++) {
        g_autoptr(Warnings) own = campaign_warnings(self->campaigns[m]);
        for (guint i = 0; i < own->messages->len; i++) {
            g_autofree char *topic =
                g_strdup_printf("%zu %s", m, (const char *)own->topics->pdata[i]);
            warnings_add(all, topic, "With %s: %s", comparison_name(self, m),
                         (const char *)own->messages->pdata[i]);
        }
    }
    tally_warn(&self->joint.budget.charged, all);
    warnings_merge(all, self->joint.warnings, "");
    return all;
}

static bool is_worse(const Standing *one, const Standing *other) {
    return one->settled != other->settled ? other->settled : one->error > other->error;
}

RunCounts comparison_run_counts(const Comparison *self) {
    RunCounts all = {0};
    for (size_t m = 0; m < self->count; m++) {
        const RunCounts own = campaign_run_counts(self->campaigns[m]);
        all.model += own.model;
        all.update += own.update;
        all.failed += own.failed;
        /* The answer is as good as the worst of their emulators. */
        if (own.emulator && (!all.emulator || is_worse(own.emulator, all.emulator))) {
            all.emulator = own.emulator;
        }
        all.stored += own.stored;
        all.reused += own.reused;
    }
    return all;
}
