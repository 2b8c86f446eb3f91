#include "check/problem.h"

#include "check/setting.h"

#include <math.h>

bool bench_open(Bench *self, Exam *exam, const Problem *problem, size_t replicate, size_t threads,
                GError **error) {
    g_autofree char *text = g_strdup_printf(
        "[model]\nuse = formula\n%s\n[parameters]\n%s\n[design]\nx = range(0, 10)\n"
        "[outputs]\n%s\n%s\n",
        problem->model, problem->parameters, problem->outputs, problem->more ? problem->more : "");
    Study *study = setting_from_text(exam, text, error);
    if (!study) {
        return false;
    }
    study->seed += replicate;
    exam_input(exam, "%s; %zu particles, seed %" G_GUINT64_FORMAT, problem->about, study->particles,
               study->seed);
    const Plugin *plugins[KIND_LAST + 1] = {0};
    plugins[exam->plugin->kind] = exam->plugin;
    self->runtime = runtime_new_with(exam->registry, study, threads, plugins, error);
    self->predictor = self->runtime ? predictor_new(self->runtime, error) : NULL;
    Dataset *data = !self->predictor ? NULL
                    : problem->data  ? dataset_parse(study, problem->data, "the test data", error)
                                     : dataset_new(study);
    self->campaign = data ? campaign_new(self->predictor, data, NULL, error) : NULL;
    return self->campaign != NULL;
}

void bench_clear(Bench *self) {
    campaign_free(self->campaign);
    predictor_free(self->predictor);
    runtime_free(self->runtime);
    *self = (Bench){0};
}

void replicates_add(Replicates *self, double value, double se) {
    if (isfinite(value)) {
        self->count++;
        self->sum += value;
        self->squares += value * value;
        self->claimed += isfinite(se) ? se * se : 0;
    }
}

double replicates_mean(const Replicates *self) {
    return self->count ? self->sum / (double)self->count : NAN;
}

double replicates_sd(const Replicates *self) {
    const double spread = self->squares - self->sum * replicates_mean(self);
    return self->count > 1 ? sqrt(fmax(spread, 0) / (double)(self->count - 1)) : 0;
}

double replicates_claimed_sd(const Replicates *self) {
    return sqrt(self->claimed / (double)self->count);
}

double replicates_margin(const Replicates *self) {
    return 5 * fmax(replicates_sd(self), replicates_claimed_sd(self)) / sqrt((double)self->count);
}
