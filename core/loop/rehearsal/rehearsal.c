#include "loop/rehearsal/rehearsal.h"

#include "runtime/progress.h"

/* Leaves `domain` NULL if nothing is on offer. */
static bool next_domain(const Rehearsal *self, Domain **domain, GError **error) {
    Study *study = self->campaign->study;
    g_autoptr(GArray) offered =
        self->source->offer ? self->source->offer(self->source, self->campaign) : NULL;
    if (offered) {
        g_clear_pointer(domain, domain_free);
        if (offered->len == 0) {
            return true;
        }
        *domain = domain_new(study, (const void *)offered->data, offered->len / study->space.count,
                             error);
    } else if (!*domain) {
        *domain = domain_new(study, study->candidates, study->candidate_count, error);
    }
    return *domain != NULL;
}

/* Each is measured as it is chosen, so that a source can withdraw it from the offer, but no result
 * is used until the batch is complete. */
static bool choose_and_measure(Rehearsal *self, Domain **domain, size_t size, GArray *batch,
                               double *observed, GError **error) {
    Campaign *campaign = self->campaign;
    while (batch->len < size) {
        if (!next_domain(self, domain, error)) {
            return false;
        }
        if (!*domain) {
            self->ending = REHEARSAL_EXHAUSTED;
            return true;
        }
        if ((self->scores->len + batch->len == 0 &&
             !choice_check(campaign, *domain, size, error)) ||
            !choice_extend(campaign, *domain, batch, self->log, error)) {
            return false;
        }
        const size_t member = batch->len - 1;
        const Score *score = &g_array_index(batch, Score, member);
        if (member == 0 && choice_should_stop(campaign->study, score)) {
            g_array_set_size(batch, 0);
            self->ending = REHEARSAL_NO_GAIN;
            return true;
        }
        if (!self->source->measure(self->source, campaign, score->design,
                                   dataset_next_step(campaign->data) + member,
                                   observed + member * campaign->study->outputs.count, error)) {
            return false;
        }
    }
    return true;
}

static bool run_batch(Rehearsal *self, Domain **domain, GError **error) {
    Campaign *campaign = self->campaign;
    const Study *study = campaign->study;
    const size_t first = self->scores->len;
    const size_t size = MIN(study->batch, self->steps - first);
    g_autoptr(GArray) batch = scores_new();
    g_autofree double *observed = g_new(double, size * study->outputs.count);
    if (!choose_and_measure(self, domain, size, batch, observed, error)) {
        return false;
    }
    for (size_t i = 0; i < batch->len; i++) {
        const Score *score = &g_array_index(batch, Score, i);
        g_autofree char *place = g_strdup_printf("experiment %zu", first + i + 1);
        campaign_add(campaign, first + i + 1, score->design, observed + i * study->outputs.count,
                     place);
        scores_add(self->scores, score, study->space.count);
    }
    if (!(self->source->review ? campaign_find_targets : campaign_learn)(campaign, error)) {
        return false;
    }
    if (batch->len > 0 && self->source->review && self->source->review(self->source, campaign)) {
        self->ending = REHEARSAL_ANSWERED;
    }
    return batch->len == 0 || !self->announce || self->announce(self, first, error);
}

bool rehearsal_run(Rehearsal *self, GError **error) {
    g_autoptr(Domain) domain = NULL;
    g_auto(Stage) stage = progress_begin("Running experiments");
    self->scores = scores_new();
    self->ending = REHEARSAL_FINISHED;
    while (self->ending == REHEARSAL_FINISHED && self->scores->len < self->steps) {
        progress_part(stage, self->campaign->runtime->instances[BOED_KIND_OPTIMIZER],
                      self->scores->len, self->steps);
        if (!run_batch(self, &domain, error)) {
            return false;
        }
    }
    return true;
}
