#include "loop/rehearsal/rehearsal.h"

#include "evaluation/emulation.h"
#include "loop/emulation/settled.h"
#include "runtime/progress.h"

/* Leaves `domain` NULL if nothing is on offer. */
static bool next_domain(const Rehearsal *self, Domain **domain, GError **error) {
    Study *study = self->campaign->study;
    Registry *registry = self->campaign->runtime->registry;
    g_autoptr(GArray) offered =
        self->source->offer ? self->source->offer(self->source, self->campaign) : NULL;
    if (offered) {
        g_clear_pointer(domain, domain_free);
        if (offered->len == 0) {
            return true;
        }
        *domain = geometry_open(study, registry, (const void *)offered->data,
                                offered->len / study->space.count, error);
    } else if (!*domain) {
        *domain = geometry_open(study, registry, study->candidates, study->candidate_count, error);
    }
    return *domain != NULL;
}

/* Ends the rehearsal if the batch comes out short. */
static GArray *choose(Rehearsal *self, Domain **domain, size_t size, GError **error) {
    if (self->chosen && self->scores->len + size <= self->chosen->len) {
        GArray *batch = scores_new();
        for (size_t i = 0; i < size; i++) {
            scores_add(batch, &g_array_index(self->chosen, Score, self->scores->len + i),
                       self->campaign->study->space.count);
        }
        return batch;
    }
    if (!next_domain(self, domain, error)) {
        return NULL;
    }
    bool stop = false;
    const BatchRequest request = {.domain = *domain,
                                  .size = size,
                                  .uses_up = self->source->offer != NULL,
                                  .ends_at_stop = true,
                                  .log = {.trace = self->log.trace, .stop = &stop}};
    if (self->scores->len == 0 && *domain && !choice_check(self->campaign, &request, error)) {
        return NULL;
    }
    GArray *batch = *domain ? settled_batch(self->campaign, &request, error) : scores_new();
    if (batch && batch->len < size) {
        self->ending = stop ? REHEARSAL_NO_GAIN : REHEARSAL_EXHAUSTED;
    }
    if (self->ending == REHEARSAL_EXHAUSTED && !request.uses_up) {
        warnings_add(self->campaign->warnings, "no designs",
                     "The run ended early: with repeats = false, no design was left.");
    }
    return batch;
}

static bool measure(Rehearsal *self, const GArray *batch, double *observed, boed_side *sides,
                    GError **error) {
    Campaign *campaign = self->campaign;
    for (size_t i = 0; i < batch->len; i++) {
        if (!self->source->measure(self->source, campaign, g_array_index(batch, Score, i).design,
                                   dataset_next_step(campaign->data) + i,
                                   observed + i * campaign->study->outputs.count,
                                   sides + i * campaign->study->outputs.count, error)) {
            return false;
        }
    }
    return true;
}

/* An emulator would otherwise spend all of --max-runs, and leave none for the truth. */
static void reserve_runs(const Rehearsal *self) {
    Campaign *campaign = self->campaign;
    if (campaign->emulation && !self->source->offer) {
        campaign->emulation->reserved_runs =
            self->steps - self->scores->len + campaign->study->derived.count;
    }
}

static bool run_batch(Rehearsal *self, Domain **domain, GError **error) {
    Campaign *campaign = self->campaign;
    const Study *study = campaign->study;
    const size_t first = self->scores->len;
    const size_t size = MIN(study->batch, self->steps - first);
    g_autoptr(GArray) batch = choose(self, domain, size, error);
    g_autofree double *observed = g_new(double, size * study->outputs.count);
    g_autofree boed_side *sides = g_new0(boed_side, size * study->outputs.count);
    if (!batch || !measure(self, batch, observed, sides, error)) {
        return false;
    }
    for (size_t i = 0; i < batch->len; i++) {
        const Score *score = &g_array_index(batch, Score, i);
        g_autofree char *place = g_strdup_printf("experiment %zu", first + i + 1);
        campaign_add(campaign, first + i + 1, score->design, observed + i * study->outputs.count,
                     sides + i * study->outputs.count, place);
        scores_add(self->scores, score, study->space.count);
    }
    reserve_runs(self);
    /* An emulator's runs serve the posterior and the next choice best if they are chosen for both.
     */
    if (self->source->review ? !settled_targets(campaign, error)
                             : !campaign->emulation && !campaign_learn(campaign, error)) {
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
    reserve_runs(self);
    while (self->ending == REHEARSAL_FINISHED && self->scores->len < self->steps) {
        progress_part(stage, self->campaign->runtime->instances[BOED_KIND_OPTIMIZER],
                      self->scores->len, self->steps);
        if (!run_batch(self, &domain, error)) {
            return false;
        }
    }
    return true;
}
