/* The runs charged to scores, and how many more may be: what --budget limits.
 *
 * A run is *charged* the first time that this process wants it, whether it is then made or found in
 * the cache. Budgets and warnings go by charges, so the cache changes no answer. */
#pragma once

#include "evaluation/predictor.h"

#define NO_LIMIT SIZE_MAX

typedef struct {
    size_t runs_left;
    Tally charged;
} Budget;

/* Lets `runs` more be charged from now on, or NO_LIMIT. */
void budget_allow(Budget *self, size_t runs);
/* Fails with BOED_EXHAUSTED if fewer are left. */
bool budget_afford(const Budget *self, size_t runs, GError **error);
void budget_charge(Budget *self, const Tally *tally);
/* Meets and charges all the requests, or else none. Their `tally` is ignored. */
bool budget_predict(Budget *self, Predictor *predictor, PredictionRequest *requests, size_t count,
                    GError **error);
