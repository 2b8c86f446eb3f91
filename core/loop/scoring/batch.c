#include "loop/scoring/batch.h"

#include "evaluation/further_runs.h"

#include <math.h>

/* NULL for a member that is not pending. */
static const Row *pending_row(const DesignBatch *self, size_t member) {
    return member < self->pending ? self->campaign->data->pending->pdata[member] : NULL;
}

size_t batch_step(const DesignBatch *self, size_t member) {
    const Row *row = pending_row(self, member);
    return row ? row->step : dataset_next_step(self->campaign->data) + member - self->pending;
}

const double *batch_design(const DesignBatch *self, size_t member) {
    const Row *row = pending_row(self, member);
    return row ? row->design
               : self->designs + (member - self->pending) * self->campaign->study->space.count;
}

/* One that is valid for this output's family. */
static boed_prediction constant_prediction(const DesignBatch *self, size_t output) {
    const boed_family family = outputs_family(&self->campaign->study->outputs, output);
    return (boed_prediction){.center = 0.5,
                             .scale = family == BOED_NORMAL || family == BOED_STUDENT,
                             .shape = family == BOED_STUDENT ? 30 : family == BOED_BINOMIAL};
}

/* Lays one design's predictions into those of the whole batch. */
static void interleave(const DesignBatch *self, size_t member, const boed_prediction *own,
                       size_t count, boed_prediction *all) {
    const size_t outputs = self->campaign->study->outputs.count;
    const Row *row = pending_row(self, member);
    for (size_t i = 0; i < count; i++) {
        boed_prediction *laid = all + (i * self->size + member) * outputs;
        memcpy(laid, own + i * outputs, outputs * sizeof(boed_prediction));
        /* An output that nobody awaits is the same for all particles, and so teaches nothing. */
        for (size_t k = 0; row && k < outputs && !isnan(laid[k].center); k++) {
            laid[k] = row->awaited[k] ? laid[k] : constant_prediction(self, k);
        }
    }
}

/* A run that fails at one design of a batch fails at all. */
static void spread_failures(const DesignBatch *self, size_t count, boed_prediction *all) {
    const size_t width = self->size * self->campaign->study->outputs.count;
    for (size_t i = 0; self->size > 1 && i < count; i++) {
        bool failed = false;
        for (size_t j = 0; j < width; j++) {
            failed |= isnan(all[i * width + j].center) != 0;
        }
        for (size_t j = 0; failed && j < width; j++) {
            all[i * width + j].center = NAN;
        }
    }
}

bool batch_predict_ensemble(const DesignBatch *self, size_t count, boed_prediction *predictions,
                            GError **error) {
    for (size_t i = 0; i < self->size; i++) {
        const boed_prediction *own =
            predictions_get(self->campaign->predictions, PURPOSE_SCORE, batch_design(self, i),
                            batch_step(self, i), count, error);
        if (!own) {
            return false;
        }
        interleave(self, i, own, count, predictions);
    }
    spread_failures(self, count, predictions);
    return true;
}

bool batch_predict(const DesignBatch *self, const double *latents, size_t count, bool hold,
                   boed_prediction *predictions, GError **error) {
    Campaign *campaign = self->campaign;
    const size_t width = count * campaign->study->outputs.count;
    g_autofree boed_prediction *apart = g_new(boed_prediction, self->size * width + 1);
    g_autofree PredictionRequest *requests = g_new(PredictionRequest, self->size);
    for (size_t i = 0; i < self->size; i++) {
        requests[i] = (PredictionRequest){.design = batch_design(self, i),
                                          .step = batch_step(self, i),
                                          .count = count,
                                          .latents = latents,
                                          .predictions = apart + i * width};
    }
    const bool done =
        hold && count > 0
            ? further_runs_predict(campaign->predictions, requests, self->size, error)
            : budget_predict(&campaign->budget, campaign->predictor, requests, self->size, error);
    if (!done) {
        return false;
    }
    for (size_t i = 0; i < self->size; i++) {
        interleave(self, i, requests[i].predictions, count, predictions);
    }
    spread_failures(self, count, predictions);
    return true;
}

size_t batch_predictions_left(const DesignBatch *self) {
    const size_t left = self->campaign->budget.runs_left;
    return left == NO_LIMIT ? left : left / self->size;
}
