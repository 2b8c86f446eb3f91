#include "pairs/contrast.h"
#include "shared/projection.h"

static boed_status find_bounds(const boed_question *question, boed_score *score) {
    Arena arena = {0};
    Contrast contrast;
    const boed_status status = contrast_particles(&contrast, &arena, question);
    offer_lower(score, contrast.lower, NULL);
    offer_upper(score, contrast.upper, NULL);
    score->eig = contrast.lower.value;
    score->isolation = contrast.isolation;
    return arena_finish(&arena, question->host, status);
}

static boed_status estimate(void *self, const boed_question *question, boed_score *score) {
    (void)self;
    return estimate_projected(question, find_bounds, score);
}

BOED_ESTIMATOR(.name = "contrastive",
               .summary = "Bounds from all pairs of particles; any noise, gains up to log J",
               .flags = BOED_HEEDS_LIMITS, .estimate = estimate)
