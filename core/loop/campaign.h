/* A study in progress: its data, what they say, and what it has cost. Commands start here. */
#pragma once

#include "loop/comparison/model_average.h"
#include "loop/derived/targets.h"
#include "loop/posterior/posterior.h"

typedef struct ScoreNotes ScoreNotes;

typedef struct {
    Predictor *predictor; /* Borrowed, as are the next two. */
    Runtime *runtime;
    Study *study;
    Dataset *data;
    Cache *cache;
    Posterior *posterior;
    /* These three are NULL until campaign_learn, and again once a row is added. */
    Ensemble *ensemble;
    Predictions *predictions;
    DerivedValues *derived;
    GPtrArray *modes;  /* Likewise until campaign_summarize: see modes_find. */
    Targets *targets;  /* Likewise until campaign_find_targets, and if none is derived. */
    bool targets_vary; /* Whether they are known to, under the prior. */
    /* NULL, unless this campaign stands for several models, and scores are about which is right. */
    ModelAverage *average;
    Budget budget;      /* Charged with the runs behind every score so far. */
    Warnings *warnings; /* About those scores, and about earlier ensembles. */

    Emulation *emulation;    /* Borrowed. NULL if there is no emulator, as are the next three. */
    char *emulator_identity; /* That which the posterior rests on. */
    char *cache_folder;
    ScoreNotes *notes;      /* Where scores are noted, during an attempt at an answer. */
    double posterior_error; /* About how far the emulator's error moves the posterior, in sds. */
} Campaign;

/* Takes `data`, even on failure; NULL means none yet. With a NULL `cache_folder` nothing is kept.
 */
Campaign *campaign_new(Predictor *predictor, Dataset *data, const char *cache_folder,
                       GError **error);
/* Also stores its model runs in the cache. */
void campaign_free(Campaign *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Campaign, campaign_free)

/* Drops all that rests on an emulator which has changed since, or which had no fit. */
bool campaign_follow_emulator(Campaign *self, GError **error);
/* Brings `ensemble` up to date with the data. */
bool campaign_learn(Campaign *self, GError **error);
/* Both learn first. One finds what a result shows: every derived quantity, and the modes. The
 * other finds what a score needs, and refuses a target that is constant. */
bool campaign_summarize(Campaign *self, GError **error);
bool campaign_find_targets(Campaign *self, GError **error);
void campaign_add(Campaign *self, size_t step, const double *design, const double *observed,
                  const boed_side *sides, const char *place);

/* In the user's units; NaN if the sampler gave none. Call campaign_learn first. */
double campaign_log_evidence(const Campaign *self);
/* Its standard error, with the emulator's. */
double campaign_log_evidence_se(const Campaign *self);
/* Everything that the user should be told so far. */
Warnings *campaign_warnings(const Campaign *self);

RunCounts campaign_run_counts(const Campaign *self);
