/* A study in progress: its data, what they say, and what it has cost. Commands start here. */
#pragma once

#include "evaluation/predictions.h"
#include "loop/posterior/posterior.h"

typedef struct {
    Predictor *predictor; /* Borrowed, as are the next two. */
    Runtime *runtime;
    Study *study;
    Dataset *data;
    Cache *cache;
    Posterior *posterior;
    /* Both are NULL until campaign_learn, and again once a row is added. */
    Ensemble *ensemble;
    Predictions *predictions;
    Budget budget;      /* Charged with the runs behind every score so far. */
    Warnings *warnings; /* About those scores, and about earlier ensembles. */
} Campaign;

/* Takes `data`, even on failure; NULL means none yet. With a NULL `cache_folder` nothing is kept.
 */
Campaign *campaign_new(Predictor *predictor, Dataset *data, const char *cache_folder,
                       GError **error);
/* Also stores its model runs in the cache. */
void campaign_free(Campaign *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Campaign, campaign_free)

/* Brings `ensemble` up to date with the data. */
bool campaign_learn(Campaign *self, GError **error);
void campaign_add(Campaign *self, size_t step, const double *design, const double *observed,
                  const char *place);

/* In the user's units; NaN if the sampler gave none. Call campaign_learn first. */
double campaign_log_evidence(const Campaign *self);
/* Everything that the user should be told so far. */
Warnings *campaign_warnings(const Campaign *self);

typedef struct {
    size_t model, update, failed; /* Made by this process. */
    size_t reused;                /* Taken from the cache to score designs. */
    size_t report;                /* Made besides, for the report of a run. */
} RunCounts;

RunCounts campaign_run_counts(const Campaign *self);
