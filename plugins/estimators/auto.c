/* The best bounds of the other estimators, cheapest first. */
#include "shared/gaussian_fit.h"

static boed_status estimate(void *self, const boed_question *question, boed_score *score) {
    (void)self;
    if (question->targets) {
        return consult(question, "mixture", NULL, score, &score->eig);
    }
    boed_status status = consult(question, "contrastive", NULL, score, &score->eig);
    if (status != BOED_OK || question->ranking) {
        return status;
    }
    static const char *const stages[] = {"gaussian", "mixture"};
    for (size_t i = 0; i < 2 && status == BOED_OK && !is_tight(score, 0.1); i++) {
        status = consult(question, stages[i], NULL, score, NULL);
    }
    if (score->eig > log((double)question->count) - 2 && !isnan(score->upper)) {
        score->eig = (score->lower + score->upper) / 2;
    }
    return status;
}

BOED_ESTIMATOR(.name = "auto", .summary = "The best bounds of the others, cheapest first",
               .flags = BOED_HEEDS_TARGETS, .estimate = estimate,
               .min_particles = gaussian_min_particles)
