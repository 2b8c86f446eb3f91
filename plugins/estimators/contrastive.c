#include "pairs/contrast.h"

static boed_status estimate(void *self, const boed_question *question, boed_score *score) {
    (void)self;
    Contrast contrast = {0};
    const boed_status status = contrast_particles(question, &contrast);
    offer_lower(score, contrast.lower, NULL);
    offer_upper(score, contrast.upper, NULL);
    score->eig = contrast.lower.value;
    score->isolation = contrast.isolation;
    return status;
}

BOED_ESTIMATOR(.name = "contrastive",
               .summary = "Bounds from all pairs of particles; any noise, gains up to log J",
               .estimate = estimate)
