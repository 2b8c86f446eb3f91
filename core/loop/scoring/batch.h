/* Designs that are run together, which an estimator sees as one design with all their outputs. */
#pragma once

#include "loop/campaign.h"

typedef struct {
    Campaign *campaign;
    const double *designs; /* Those that are not pending, at the steps that come next. */
    size_t size;
    size_t pending; /* So many of the members, the first, are the data's pending rows. */
} DesignBatch;

const double *batch_design(const DesignBatch *self, size_t member);
size_t batch_step(const DesignBatch *self, size_t member);
/* Both fill `count` x size x outputs predictions, and charge their runs. A run that fails at one
 * design fails at all. The first is of the ensemble's first particles, whose runs are kept. Those
 * of the second are kept if `hold`. */
bool batch_predict_ensemble(const DesignBatch *self, size_t count, boed_prediction *predictions,
                            GError **error);
bool batch_predict(const DesignBatch *self, const double *latents, size_t count, bool hold,
                   boed_prediction *predictions, GError **error);
/* How many more particles the budget would pay for, or NO_LIMIT. */
size_t batch_predictions_left(const DesignBatch *self);
