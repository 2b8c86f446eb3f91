/* What the particles predict at a design: the model's own values, and measurements of them. */
#pragma once

#include "loop/campaign.h"

/* Of one of the model's outputs, in the user's units. All is NaN where the model fails, and
 * `measured` is for an output that is unmeasured(). */
typedef struct {
    Summary model, measured;
} Predicted;

typedef struct {
    const double *design;
    size_t step;
    size_t particles; /* The ensemble's first. */
    size_t draws;     /* About this many measurements are simulated, which costs no run. */
    size_t outputs;   /* How many of the model's first outputs are wanted. */
    /* Whether a binomial output's model value is its mean count, rather than its probability. */
    bool as_counts;
} PredictiveRequest;

/* Fills `predicted`, and counts its runs in `tally`. Call campaign_learn first. */
bool predictive_find(Campaign *campaign, Purpose purpose, const PredictiveRequest *request,
                     Predicted *predicted, Tally *tally, GError **error);
/* The same from predictions that are in hand, which say nothing of unmeasured outputs. */
void predictive_from(const Campaign *campaign, const PredictiveRequest *request,
                     const boed_prediction *predictions, Predicted *predicted);
