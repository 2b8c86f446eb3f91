#include "loop/scoring/survivors.h"

#include <math.h>

/* A design at which fewer of the particles survive has no score. */
static const double LEAST_SURVIVAL = 0.1;

void survivors_clear(Survivors *self) {
    g_free(self->latents);
    g_free(self->log_likelihoods);
    g_free(self->predictions);
    g_free(self->target_values);
}

/* Each particle's one target is the number of its model. */
static bool try_models(Survivors *self, const DesignBatch *batch, size_t particles,
                       GError **error) {
    const size_t width = batch->size * batch->campaign->ensemble->outputs;
    self->predictions = g_renew(boed_prediction, self->predictions, particles * width);
    self->target_values = g_renew(double, self->target_values, particles);
    self->targets = 1;
    self->tried = particles;
    self->count = 0;
    if (!batch_predict_ensemble(batch, particles, self->predictions, error)) {
        return false;
    }
    for (size_t i = 0; i < particles; i++) {
        if (!isnan(self->predictions[i * width].center)) {
            memmove(self->predictions + self->count * width, self->predictions + i * width,
                    width * sizeof(boed_prediction));
            self->target_values[self->count++] = (double)batch->campaign->average->owners[i];
        }
    }
    return true;
}

void survivors_balance(Survivors *self, const ModelAverage *average, size_t width) {
    const double runner_up = (double)average->runner_up;
    double survived = 0;
    for (size_t i = 0; i < self->count; i++) {
        survived += self->target_values[i] == runner_up;
    }
    const size_t tried = model_average_count(average, average->runner_up, self->tried);
    double room = round(survived * (double)model_average_fair_count(average, self->tried) /
                        (double)MAX(tried, 1));
    size_t kept = 0;
    for (size_t i = 0; i < self->count; i++) {
        if (self->target_values[i] != runner_up || room-- > 0) {
            memmove(self->predictions + kept * width, self->predictions + i * width,
                    width * sizeof(boed_prediction));
            self->target_values[kept++] = self->target_values[i];
        }
    }
    self->spared = self->count - kept;
    self->count = kept;
}

static bool try_particles(Survivors *self, const DesignBatch *batch, size_t particles,
                          GError **error) {
    const Ensemble *ensemble = batch->campaign->ensemble;
    const size_t width = batch->size * ensemble->outputs;
    const size_t parameters = ensemble->parameters;
    self->predictions = g_renew(boed_prediction, self->predictions, particles * width);
    self->latents = g_renew(double, self->latents, particles *parameters);
    self->log_likelihoods = g_renew(double, self->log_likelihoods, particles);
    const Targets *targets = batch->campaign->targets;
    self->targets = targets ? batch->campaign->study->target_count : 0;
    self->target_values = g_renew(double, self->target_values, particles * self->targets);
    self->tried = particles;
    self->count = 0;
    if (!batch_predict_ensemble(batch, particles, self->predictions, error)) {
        return false;
    }
    for (size_t i = 0; i < particles; i++) {
        if (!isnan(self->predictions[i * width].center)) {
            memmove(self->predictions + self->count * width, self->predictions + i * width,
                    width * sizeof(boed_prediction));
            memcpy(self->latents + self->count * parameters, ensemble->latents + i * parameters,
                   parameters * sizeof(double));
            if (targets) {
                memcpy(self->target_values + self->count * self->targets,
                       targets->values + i * self->targets, self->targets * sizeof(double));
            }
            self->log_likelihoods[self->count++] = ensemble->log_likelihoods[i];
        }
    }
    return true;
}

bool survivors_find(Survivors *self, const DesignBatch *batch, size_t particles, size_t wanted,
                    GError **error) {
    const size_t all = targets_particles(batch->campaign->study);
    particles = MIN(particles, all);
    while (campaign_find_targets(batch->campaign, error) &&
           (batch->campaign->average ? try_models : try_particles)(self, batch, particles, error)) {
        const size_t more = MIN(particles, all - particles);
        if (self->count >= wanted || survivors_share(self) < LEAST_SURVIVAL || more == 0 ||
            more > batch_predictions_left(batch)) {
            return true;
        }
        particles += more;
    }
    return false;
}

double survivors_share(const Survivors *self) {
    return (double)(self->count + self->spared) / (double)self->tried;
}

bool survivors_suffice(const Survivors *self, size_t wanted) {
    return survivors_share(self) >= LEAST_SURVIVAL && self->count >= wanted;
}

/* The share that survived has an error of its own. No gain is negative. */
static void scale_bound(const Survivors *self, double bound, double se, double *value,
                        double *error) {
    const double share = survivors_share(self);
    const double share_se = sqrt(share * (1 - share) / (double)self->tried);
    *value = isfinite(bound) ? fmax(bound, 0) * share : NAN;
    *error = isfinite(bound) ? hypot(se * share, bound * share_se) : NAN;
}

void survivors_correct(const Survivors *self, const boed_score *found, bool ranking, Score *score) {
    /* A search needs the order of even the smallest estimates, so they may stay negative. */
    score->eig = survivors_share(self) * (ranking ? found->eig : fmax(found->eig, 0));
    scale_bound(self, found->lower, found->lower_se, &score->lower, &score->lower_se);
    scale_bound(self, found->upper, found->upper_se, &score->upper, &score->upper_se);
    score->lower_by = found->lower_by;
    score->upper_by = found->upper_by;
}
