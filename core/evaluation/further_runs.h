/* Predictions at latents other than the ensemble's. A search asks for the same ones at the earlier
 * members of a batch over and over, so they are held. */
#pragma once

#include "evaluation/predictions.h"

/* As budget_predict, for requests that all have the same latents. It charges only those not held.
 */
bool further_runs_predict(Predictions *predictions, const PredictionRequest *requests, size_t count,
                          GError **error);
