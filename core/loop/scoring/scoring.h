/* Puts one design, or one batch of them, to the estimator. */
#pragma once

#include "loop/campaign.h"
#include "loop/scoring/score.h"

/* Refuses a study or noise that the estimator cannot handle. Otherwise gives the fewest particles
 * that it needs. It runs no model. */
bool scoring_accept(const Campaign *campaign, const boed_noise *noise, size_t *min_particles,
                    GError **error);
/* The same for `size` new experiments, together with those that are pending. It also refuses what
 * would not fit in memory. */
bool scoring_accept_batch(const Campaign *campaign, size_t size, size_t *min_particles,
                          GError **error);

/* Runs the ensemble's first `particles` at the pending rows, which every score needs. */
bool scoring_prepare_pending(Campaign *campaign, size_t particles, GError **error);

typedef struct {
    const double *designs;   /* batch x design variables, at the steps that come next. */
    const boed_noise *noise; /* Of the whole batch. */
    size_t particles, min_particles;
    bool ranking;
    /* NULL, or a place from scoring_memo_new to keep the pending rows' own scores in, for as long
     * as the predictions stay the same. */
    GHashTable *memo;
} ScoreRequest;

GHashTable *scoring_memo_new(void);

/* Scores on the ensemble's first particles; on more, if too few survive. With pending rows, the
 * gain is what the request's designs add to them. The score's design points
 * at the request's last. Call campaign_learn first. */
bool scoring_score(Campaign *campaign, const ScoreRequest *request, Score *score, GError **error);
