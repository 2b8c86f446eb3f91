#include "loop/search/selection.h"

#include "loop/search/geometry.h"

#include <math.h>

Selection selection_new(Campaign *campaign, Domain *domain, size_t size, size_t runs) {
    const size_t variables = campaign->study->space.count;
    return (Selection){.campaign = campaign,
                       .domain = domain,
                       .variables = variables,
                       .designs = g_new0(double, size *variables),
                       .particles = targets_particles(campaign->study),
                       .limit = runs ? campaign->budget.charged.runs + runs : NO_LIMIT,
                       .memo = scoring_memo_new()};
}

void selection_clear(Selection *self) {
    g_free(self->designs);
    g_hash_table_unref(self->memo);
    noise_free(self->noise);
}

void selection_set(Selection *self, size_t member, const double *design) {
    memmove(selection_design(self, member), design, self->variables * sizeof(double));
}

size_t selection_step(const Selection *self, size_t member) {
    return dataset_next_step(self->campaign->data) + member;
}

size_t selection_runs_left(const Selection *self) {
    const size_t charged = self->campaign->budget.charged.runs;
    return self->limit == NO_LIMIT ? NO_LIMIT : self->limit - MIN(self->limit, charged);
}

void selection_allow_part(const Selection *self, size_t parts) {
    const size_t left = selection_runs_left(self);
    budget_allow(&self->campaign->budget, left == NO_LIMIT ? left : left / parts);
}

bool selection_affords(const Selection *self, size_t particles) {
    const Campaign *campaign = self->campaign;
    size_t cost = 0;
    for (size_t i = 0; i < self->count && campaign->budget.runs_left != NO_LIMIT; i++) {
        const size_t known = predictions_charged(campaign->predictions, selection_design(self, i),
                                                 selection_step(self, i));
        cost += particles - MIN(particles, known);
    }
    return cost <= campaign->budget.runs_left;
}

size_t affordable_particles(size_t runs, size_t least, size_t all) {
    const size_t power = (size_t)1 << (g_bit_storage(runs) - 1);
    return runs >= all ? all : MAX(power, least);
}

bool selection_accept(Selection *self, size_t count, GError **error) {
    Outputs *outputs = &self->campaign->study->outputs;
    if (self->noise && self->noise->outputs == count * outputs->count) {
        return true;
    }
    g_clear_pointer(&self->noise, noise_free);
    if (!scoring_accept_batch(self->campaign, count, &self->min_particles, error)) {
        return false;
    }
    self->noise = noise_new(outputs, count);
    return true;
}

bool selection_score(Selection *self, size_t count, size_t particles, bool ranking, Score *score,
                     GError **error) {
    if (!selection_accept(self, count, error)) {
        return false;
    }
    const ScoreRequest request = {.designs = self->designs,
                                  .noise = self->noise,
                                  .particles = MAX(particles, self->min_particles),
                                  .min_particles = self->min_particles,
                                  .ranking = ranking,
                                  .memo = self->memo};
    return scoring_score(self->campaign, &request, score, error);
}

bool selection_rank(Selection *self, size_t particles, double *gain, GError **error) {
    Score score = score_unknown(NULL);
    const bool done = selection_accept(self, self->count, error) &&
                      (!selection_affords(self, MAX(particles, self->min_particles)) ||
                       selection_score(self, self->count, particles, true, &score, error));
    *gain = score.eig;
    return done;
}

static size_t count_repeats(const Selection *self, const double *design, const double *among,
                            size_t count) {
    size_t repeats = 0;
    for (size_t i = 0; i < count; i++) {
        repeats += domain_is_repeat(self->domain, design, among + i * self->variables);
    }
    return repeats;
}

/* The data's own designs need no test: no search ever offers one. */
bool selection_is_free(const Selection *self, size_t member, const double *design) {
    const Domain *domain = self->domain;
    const bool repeats = self->campaign->study->space.repeats;
    if (repeats && !self->uses_up) {
        return true;
    }
    const size_t used =
        count_repeats(self, design, self->designs, self->count) -
        count_repeats(self, design, selection_design(self, member), member < self->count);
    return used < (repeats ? count_repeats(self, design, domain->listed, domain->listed_count) : 1);
}

bool selection_narrow_domain(Selection *self, size_t member) {
    const Campaign *campaign = self->campaign;
    g_autoptr(GArray) taken = g_array_new(FALSE, FALSE, (guint)(self->variables * sizeof(double)));
    const GPtrArray *lists[] = {campaign->data->rows, campaign->data->pending};
    for (size_t list = 0; list < G_N_ELEMENTS(lists) && !campaign->study->space.repeats; list++) {
        for (size_t i = 0; i < lists[list]->len; i++) {
            g_array_append_vals(taken, ((const Row *)lists[list]->pdata[i])->design, 1);
        }
    }
    for (size_t i = 0; i < self->count; i++) {
        if (i != member && !selection_is_free(self, member, selection_design(self, i))) {
            g_array_append_vals(taken, selection_design(self, i), 1);
        }
    }
    domain_exclude(self->domain, (const void *)taken->data, taken->len);
    return geometry_find_start(self->domain, campaign->study, campaign->runtime->registry);
}
