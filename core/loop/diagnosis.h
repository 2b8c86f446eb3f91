/* Reasons not to trust a posterior or a score, whichever plugin made it. */
#pragma once

#include "loop/posterior/ensemble.h"
#include "loop/posterior/measurements.h"
#include "loop/scoring/score.h"

void diagnose_posterior(const Study *study, const Measurements *measurements,
                        const Ensemble *ensemble, Warnings *warnings);
/* `modes` are from modes_find. */
void diagnose_modes(const Prior *prior, const Ensemble *ensemble, const GPtrArray *modes,
                    Warnings *warnings);
void diagnose_score(const Runtime *runtime, const Score *score, Warnings *warnings);
