/* Puts one design, or one batch of them, to the estimator. */
#pragma once

#include "loop/campaign.h"
#include "loop/score.h"

/* Refuses a study or noise that the estimator cannot handle. Otherwise gives the fewest particles
 * that it needs. It runs no model. */
bool question_accept(const Runtime *runtime, const boed_noise *noise, size_t *min_particles,
                     GError **error);

typedef struct {
    const double *designs;   /* batch x design variables, at the steps that come next. */
    const boed_noise *noise; /* Of the whole batch. */
    size_t particles, min_particles;
    bool ranking;
} Query;

/* Scores on the ensemble's first particles; on more, if too few survive. The score's design points
 * at the query's last. Call campaign_learn first. */
bool question_ask(Campaign *campaign, const Query *query, Score *score, GError **error);
