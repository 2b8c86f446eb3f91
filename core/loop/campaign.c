#include "loop/campaign.h"

#include "loop/diagnosis.h"
#include "loop/memory.h"

Campaign *campaign_new(Runtime *runtime, Dataset *data, const char *cache_folder, GError **error) {
    g_autoptr(Campaign) self = g_new(Campaign, 1);
    *self = (Campaign){.runtime = runtime,
                       .study = runtime->study,
                       .data = data ? data : dataset_new(runtime->study),
                       .cache = cache_new(cache_folder, runtime),
                       .warnings = warnings_new()};
    if (!memory_check(self->study, error)) {
        return NULL;
    }
    self->posterior = posterior_new(runtime, self->cache, error);
    if (!self->posterior) {
        return NULL;
    }
    for (size_t i = 0; i < self->data->rows->len; i++) {
        measurements_add(self->posterior->measurements, dataset_row(self->data, i));
    }
    return g_steal_pointer(&self);
}

static void forget_ensemble(Campaign *self) {
    if (self->forecasts) {
        forecasts_save(self->forecasts, self->cache);
    }
    g_clear_pointer(&self->forecasts, forecasts_free);
    g_clear_pointer(&self->ensemble, ensemble_free);
}

void campaign_free(Campaign *self) {
    if (self) {
        forget_ensemble(self);
        posterior_free(self->posterior);
        cache_free(self->cache);
        dataset_free(self->data);
        tally_clear(&self->charged);
        warnings_free(self->warnings);
        g_free(self);
    }
}

bool campaign_learn(Campaign *self, GError **error) {
    if (self->ensemble) {
        return true;
    }
    self->ensemble = posterior_draw(self->posterior, error);
    if (self->ensemble) {
        self->forecasts = forecasts_new(self->runtime, self->ensemble, &self->charged);
        forecasts_load(self->forecasts, self->cache);
    }
    return self->ensemble != NULL;
}

void campaign_add(Campaign *self, size_t step, const double *design, const double *observed,
                  const char *place) {
    if (self->ensemble) {
        g_autofree char *when = g_strdup_printf("Before %s: ", place);
        warnings_merge(self->warnings, self->ensemble->warnings, when);
    }
    forget_ensemble(self);
    dataset_add(self->data, step, design, observed, place);
    measurements_add(self->posterior->measurements,
                     dataset_row(self->data, self->data->rows->len - 1));
}

double campaign_log_evidence(const Campaign *self) {
    return self->ensemble->log_evidence + self->posterior->measurements->log_jacobian;
}

Warnings *campaign_warnings(const Campaign *self) {
    const Runtime *runtime = self->runtime;
    Warnings *all = warnings_new();
    g_auto(Tally) tally = {0};
    if (self->ensemble) {
        diagnose_posterior(self->study, self->posterior->measurements, self->ensemble, all);
        warnings_merge(all, self->ensemble->warnings, "");
        tally_add(&tally, &self->ensemble->tally);
    }
    tally_add(&tally, &self->charged);
    tally_warn(&tally, all);
    warnings_merge(all, self->warnings, "");
    const Instance *const speakers[] = {runtime->model->first, runtime->estimator,
                                        runtime->optimizer, runtime->executor};
    for (size_t i = 0; i < G_N_ELEMENTS(speakers); i++) {
        warnings_merge(all, speakers[i]->warnings, "");
    }
    return all;
}

RunCounts campaign_run_counts(const Campaign *self) {
    const Tally *total = &self->runtime->simulator->total;
    return (RunCounts){.model = total->runs,
                       .update = self->posterior->runs,
                       .failed = total->failed,
                       .reused = self->forecasts ? self->forecasts->reused : 0};
}
