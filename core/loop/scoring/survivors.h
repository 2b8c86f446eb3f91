/* The particles whose runs work at a batch of designs, and the correction for those that fail. */
#pragma once

#include "loop/scoring/batch.h"
#include "loop/scoring/score.h"

typedef struct {
    size_t tried, count;
    size_t spared; /* Survivors that are left out so that each model has its true share. */
    /* count x parameters. NULL, as is the next, if the particles come from several models. */
    double *latents;
    double *log_likelihoods;      /* Of the data so far. */
    boed_prediction *predictions; /* count x the batch's outputs */
    /* count x targets, all finite; or NULL if the study's targets, if any, are all parameters. */
    double *target_values;
    size_t targets;
} Survivors;

void survivors_clear(Survivors *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Survivors, survivors_clear)

/* Leaves each of several models its true share. A search does without, so as to see the runner-up.
 */
void survivors_balance(Survivors *self, const ModelAverage *average, size_t width);
/* Tries the ensemble's first `particles`, and doubles them while fewer than `wanted` survive,
 * unless the designs are hopeless or the budget is spent. */
bool survivors_find(Survivors *self, const DesignBatch *batch, size_t particles, size_t wanted,
                    GError **error);
double survivors_share(const Survivors *self);
/* Whether there are `wanted`, and a large enough share, to give a score. */
bool survivors_suffice(const Survivors *self, size_t wanted);
/* Turns the survivors' score into that of all the particles tried. */
void survivors_correct(const Survivors *self, const boed_score *found, bool ranking, Score *score);
