#include "shared/gaussian_fit.h"
#include "shared/projection.h"

static boed_status find_bounds(const boed_question *question, boed_score *score) {
    Arena arena = {0};
    GaussianFit fit;
    const boed_status status = gaussian_fit_question(&fit, &arena, question);
    if (status == BOED_OK && !arena.failed) {
        offer_lower(score, fit.lower, NULL);
        offer_upper(score, fit.upper, NULL);
        score->eig = question->ranking ? fit.eig : within_bounds(score, fit.eig);
    }
    return arena_finish(&arena, question->host, status);
}

static boed_status estimate(void *self, const boed_question *question, boed_score *score) {
    (void)self;
    return estimate_projected(question, find_bounds, score);
}

BOED_ESTIMATOR(.name = "gaussian",
               .summary = "Bounds from one Gaussian fit; exact for a linear model",
               .flags = BOED_HEEDS_LIMITS, .estimate = estimate,
               .min_particles = gaussian_min_particles)
