/* Puts one design, or one batch of them, to the estimator. */
#pragma once

#include "loop/campaign.h"
#include "loop/scoring/score.h"

/* Refuses a study or noise that the estimator cannot handle. Otherwise gives the fewest particles
 * that it needs. It runs no model. */
bool scoring_accept(const Runtime *runtime, const boed_noise *noise, size_t *min_particles,
                    GError **error);

typedef struct {
    const double *designs;   /* batch x design variables, at the steps that come next. */
    const boed_noise *noise; /* Of the whole batch. */
    size_t particles, min_particles;
    bool ranking;
} ScoreRequest;

/* Scores on the ensemble's first particles; on more, if too few survive. The score's design points
 * at the request's last. Call campaign_learn first. */
bool scoring_score(Campaign *campaign, const ScoreRequest *request, Score *score, GError **error);
