#include "pairs/contrast.h"
#include "shared/projection.h"

static boed_status find_bounds(const boed_question *question, boed_score *score) {
    Contrast contrast = {0};
    const boed_status status = contrast_particles(question, &contrast);
    offer_lower(score, contrast.lower, NULL);
    offer_upper(score, contrast.upper, NULL);
    score->eig = contrast.lower.value;
    score->isolation = contrast.isolation;
    return status;
}

static boed_status estimate(void *self, const boed_question *question, boed_score *score) {
    (void)self;
    return estimate_projected(question, find_bounds, score);
}

BOED_ESTIMATOR(.name = "contrastive",
               .summary = "Bounds from all pairs of particles; any noise, gains up to log J",
               .flags = BOED_HEEDS_LIMITS, .estimate = estimate)
