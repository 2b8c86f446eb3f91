#include "evaluation/budget.h"

void budget_allow(Budget *self, size_t runs) {
    self->runs_left = runs;
}

bool budget_afford(const Budget *self, size_t runs, GError **error) {
    return runs <= self->runs_left ||
           fault(error, BOED_EXHAUSTED, "the budget of model runs is spent; raise --budget");
}

void budget_charge(Budget *self, const Tally *tally) {
    Tally of_scores = *tally;
    of_scores.failed_in_scores = tally->failed;
    of_scores.first_in_scores = tally->first_failure;
    tally_add(&self->charged, &of_scores);
    if (self->runs_left != NO_LIMIT) {
        self->runs_left -= MIN(tally->runs, self->runs_left);
    }
}

bool budget_predict(Budget *self, Predictor *predictor, PredictionRequest *requests, size_t count,
                    GError **error) {
    g_auto(Tally) tally = {0};
    size_t cost = 0;
    for (size_t i = 0; i < count; i++) {
        requests[i].tally = &tally;
        cost += requests[i].count;
    }
    const bool done =
        budget_afford(self, cost, error) &&
        predictor_predict(predictor, PURPOSE_SCORE, requests, count, self->runs_left - cost, error);
    budget_charge(self, &tally);
    return done;
}
