#include "check/support/problem.h"

#include "check/support/check_study.h"
#include "check/support/problem_model.h"

#include <math.h>

bool problem_fixture_open(ProblemFixture *self, CheckContext *context, const Problem *problem,
                          size_t replicate, size_t threads, GError **error) {
    g_autofree char *text = g_strdup_printf(
        "[model]\n%s\n[parameters]\n%s\n[design]\nx = range(0, 10)\n"
        "[outputs]\n%s\n%s\n",
        problem->model, problem->parameters, problem->outputs, problem->more ? problem->more : "");
    self->model = problem_model_new(error);
    Study *study = self->model ? check_study_from_text(context, text, error) : NULL;
    if (!study) {
        return false;
    }
    study->seed += replicate;
    check_input(context, "%s; %zu particles, seed %" G_GUINT64_FORMAT, problem->about,
                study->particles, study->seed);
    const Plugin *plugins[KIND_LAST + 1] = {[BOED_KIND_MODEL] = self->model};
    plugins[context->plugin->kind] = context->plugin;
    self->runtime = runtime_new_with(context->registry, study, threads, plugins, error);
    self->predictor = self->runtime ? predictor_new(self->runtime, error) : NULL;
    Dataset *data = !self->predictor ? NULL
                    : problem->data  ? dataset_parse(study, problem->data, "the test data", error)
                                     : dataset_new(study);
    self->campaign = data ? campaign_new(self->predictor, data, NULL, error) : NULL;
    return self->campaign != NULL;
}

void problem_fixture_clear(ProblemFixture *self) {
    campaign_free(self->campaign);
    predictor_free(self->predictor);
    runtime_free(self->runtime);
    plugin_free(self->model);
    *self = (ProblemFixture){0};
}

void seed_summary_add(SeedSummary *self, double value, double se) {
    if (isfinite(value)) {
        self->count++;
        self->sum += value;
        self->squares += value * value;
        self->claimed += isfinite(se) ? se * se : 0;
    }
}

double seed_summary_mean(const SeedSummary *self) {
    return self->count ? self->sum / (double)self->count : NAN;
}

double seed_summary_sd(const SeedSummary *self) {
    const double spread = self->squares - self->sum * seed_summary_mean(self);
    return self->count > 1 ? sqrt(fmax(spread, 0) / (double)(self->count - 1)) : 0;
}

double seed_summary_claimed_sd(const SeedSummary *self) {
    return sqrt(self->claimed / (double)self->count);
}

double seed_summary_margin(const SeedSummary *self) {
    return 5 * fmax(seed_summary_sd(self), seed_summary_claimed_sd(self)) /
           sqrt((double)self->count);
}
