#include "loop/campaign.h"

#include "evaluation/emulation.h"
#include "loop/diagnosis.h"
#include "loop/memory.h"
#include "loop/posterior/modes.h"
#include "runtime/fingerprint.h"
#include "runtime/precision.h"

/* Entries hold particles and model runs, never scores, so how designs are chosen cannot matter. */
static Cache *open_cache(const char *folder, Predictor *predictor) {
    if (!folder) {
        return NULL;
    }
    const Runtime *runtime = predictor_runtime(predictor);
    const Study *study = runtime->study;
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);
    const uint64_t settings[] = {study->seed, study->particles};
    g_checksum_update(sum, (const guchar *)settings, sizeof settings);
    const Emulation *emulation = predictor_emulation(predictor);
    if (emulation) {
        g_autofree char *identity = emulation_identity(emulation);
        fingerprint_add_text(sum, identity);
        if (!emulation->emulator->identity ||
            !fingerprint_add_files(sum, emulation->emulator->instance)) {
            return NULL;
        }
    }
    return fingerprint_add_files(sum, runtime->instances[BOED_KIND_SAMPLER])
               ? predictor_cache(predictor, folder, sum)
               : NULL;
}

static bool open_posterior(Campaign *self, GError **error) {
    self->cache = open_cache(self->cache_folder, self->predictor);
    self->posterior = posterior_new(self->predictor, self->cache, error);
    if (!self->posterior) {
        return false;
    }
    for (size_t i = 0; i < self->data->rows->len; i++) {
        measurements_add(self->posterior->measurements, dataset_row(self->data, i));
    }
    return true;
}

Campaign *campaign_new(Predictor *predictor, Dataset *data, const char *cache_folder,
                       GError **error) {
    Runtime *runtime = predictor_runtime(predictor);
    g_autoptr(Campaign) self = g_new(Campaign, 1);
    *self = (Campaign){.predictor = predictor,
                       .runtime = runtime,
                       .study = runtime->study,
                       .data = data ? data : dataset_new(runtime->study),
                       .emulation = predictor_emulation(predictor),
                       .cache_folder = g_strdup(cache_folder),
                       .warnings = warnings_new()};
    if (self->data->doubtful_place && runtime->model->uses_step) {
        refuse(error, self->data->doubtful_place,
               "this row could belong to several experiments with its design, which matters as the "
               "model reads the step. Number the experiments in a step column");
        return NULL;
    }
    warnings_add_each(self->warnings, self->data->notes);
    if (!memory_check(self->study, error)) {
        return NULL;
    }
    return open_posterior(self, error) ? g_steal_pointer(&self) : NULL;
}

static void forget_ensemble(Campaign *self) {
    /* An emulator predicts faster than the cache is read. */
    if (self->predictions && !self->emulation) {
        predictions_save(self->predictions, self->cache);
    }
    g_clear_pointer(&self->predictions, predictions_free);
    g_clear_pointer(&self->derived, derived_values_free);
    g_clear_pointer(&self->modes, g_ptr_array_unref);
    g_clear_pointer(&self->targets, targets_free);
    g_clear_pointer(&self->ensemble, ensemble_free);
}

void campaign_free(Campaign *self) {
    if (self) {
        forget_ensemble(self);
        posterior_free(self->posterior);
        cache_free(self->cache);
        dataset_free(self->data);
        tally_clear(&self->budget.charged);
        warnings_free(self->warnings);
        g_free(self->emulator_identity);
        g_free(self->cache_folder);
        g_free(self);
    }
}

bool campaign_follow_emulator(Campaign *self, GError **error) {
    g_autofree char *identity = emulation_identity(self->emulation);
    tally_clear(&self->budget.charged);
    if (self->emulation->emulator->identity && g_strcmp0(identity, self->emulator_identity) == 0) {
        return true;
    }
    forget_ensemble(self);
    g_free(self->emulator_identity);
    self->emulator_identity = g_steal_pointer(&identity);
    g_clear_pointer(&self->posterior, posterior_free);
    g_clear_pointer(&self->cache, cache_free);
    return open_posterior(self, error);
}

bool campaign_learn(Campaign *self, GError **error) {
    if (self->ensemble) {
        return true;
    }
    self->ensemble = posterior_draw(self->posterior, error);
    if (self->ensemble) {
        self->predictions = predictions_new(self->predictor, &self->budget, self->ensemble->latents,
                                            self->ensemble->values, self->ensemble->count);
        predictions_load(self->predictions, self->cache);
        self->derived =
            derived_values_new(self->predictor, self->ensemble->latents, self->ensemble->values,
                               self->ensemble->count, dataset_next_step(self->data));
    }
    return self->ensemble != NULL;
}

bool campaign_summarize(Campaign *self, GError **error) {
    if (!campaign_learn(self, error) ||
        !derived_values_find(self->derived, NULL, self->ensemble->count, error)) {
        return false;
    }
    self->modes = self->modes ? self->modes : modes_find(&self->study->prior, self->ensemble);
    return true;
}

bool campaign_find_targets(Campaign *self, GError **error) {
    if (!campaign_learn(self, error)) {
        return false;
    }
    if (self->targets || !study_has_derived_target(self->study)) {
        return true;
    }
    self->targets =
        targets_new(self->derived, self->ensemble->rows, self->targets_vary, self->warnings, error);
    self->targets_vary = self->targets != NULL;
    return self->targets != NULL;
}

void campaign_add(Campaign *self, size_t step, const double *design, const double *observed,
                  const boed_side *sides, const char *place) {
    if (self->ensemble) {
        g_autofree char *when = g_strdup_printf("Before %s: ", place);
        warnings_merge(self->warnings, self->ensemble->warnings, when);
    }
    forget_ensemble(self);
    dataset_add(self->data, step, design, observed, sides, place);
    measurements_add(self->posterior->measurements,
                     dataset_row(self->data, self->data->rows->len - 1));
}

double campaign_log_evidence(const Campaign *self) {
    return self->ensemble->log_evidence + self->posterior->measurements->log_jacobian;
}

double campaign_log_evidence_se(const Campaign *self) {
    const size_t directions =
        MIN(self->ensemble->parameters, self->ensemble->rows * self->ensemble->outputs);
    return hypot(self->ensemble->log_evidence_se, self->posterior_error * sqrt((double)directions));
}

static void warn_of_precision(const Campaign *self, Warnings *warnings) {
    const Instance *model = self->runtime->model->first;
    precision_of_study(model, warnings);
    if (self->ensemble) {
        precision_of_particles(model, self->ensemble->values, self->ensemble->count, warnings);
    }
    for (size_t i = 0; i < self->data->rows->len; i++) {
        const Row *row = dataset_row(self->data, i);
        precision_of_design(model, row->design, row->step, warnings);
    }
}

Warnings *campaign_warnings(const Campaign *self) {
    const Runtime *runtime = self->runtime;
    Warnings *all = warnings_new();
    g_auto(Tally) tally =
        tally_sum(self->ensemble ? &self->ensemble->tally : NULL, &self->budget.charged);
    if (self->emulation) {
        emulation_warn(self->emulation, predictor_total(self->predictor), all);
    }
    warn_of_precision(self, all);
    if (self->ensemble) {
        diagnose_posterior(self->study, self->posterior->measurements, self->ensemble, all);
        if (self->modes) {
            diagnose_modes(&self->study->prior, self->ensemble, self->modes, all);
        }
        warnings_merge(all, self->ensemble->warnings, "");
        derived_values_warn(self->derived, all);
    }
    /* With an emulator it counts predictions, and the runs that failed have been told of. */
    if (!self->emulation || self->emulation->emulator->training.failed == 0) {
        tally_warn(&tally, all);
    }
    predictor_warn(self->predictor, tally.failed > 0, all);
    warnings_merge(all, self->warnings, "");
    for (int kind = KIND_FIRST; kind <= KIND_LAST; kind++) {
        if (runtime->instances[kind]) {
            warnings_merge(all, runtime->instances[kind]->warnings, "");
        }
    }
    return all;
}

RunCounts campaign_run_counts(const Campaign *self) {
    RunCounts counts = predictor_counts(self->predictor);
    counts.reused = self->predictions ? self->predictions->reused : 0;
    return counts;
}
