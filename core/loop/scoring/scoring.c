#include "loop/scoring/scoring.h"

#include "base/number.h"
#include "loop/scoring/question.h"
#include "runtime/interrupt.h"

#include <math.h>

bool scoring_accept(const Runtime *runtime, const boed_noise *noise, size_t *min_particles,
                    GError **error) {
    const Study *study = runtime->study;
    Instance *estimator = runtime->instances[BOED_KIND_ESTIMATOR];
    *min_particles = estimator_min_particles(estimator, noise);
    if (study->particles < *min_particles) {
        return refuse(error, study_place(study, "particles"),
                      "%zu particles are too few: the estimator '%s' needs at least %zu for %zu "
                      "parameters and %zu outputs",
                      study->particles, estimator->plugin->common.name, *min_particles,
                      study->prior.count, noise->outputs);
    }
    return estimator_accept(estimator, noise, study->target_count ? ABOUT_PARAMETERS : ABOUT_ALL,
                            error);
}

bool scoring_score(Campaign *campaign, const ScoreRequest *request, Score *score, GError **error) {
    const DesignBatch batch = {campaign, request->designs,
                               request->noise->outputs / campaign->study->outputs.count};
    g_auto(Survivors) survivors = {0};
    *score = score_unknown(batch_design(&batch, batch.size - 1));
    if (!interrupt_check(error) ||
        !survivors_find(&survivors, &batch, request->particles, request->min_particles, error)) {
        return false;
    }
    score->particles = survivors.tried;
    if (!survivors_suffice(&survivors, request->min_particles)) {
        return true;
    }
    boed_score found;
    if (!question_answer(&batch, request->noise, &survivors, request->ranking, &found, error)) {
        return false;
    }
    if (!isfinite(found.eig)) {
        const Space *space = &campaign->study->space;
        g_autofree char *design = values_text(space->names, score->design, space->count);
        return fault(error, BOED_FAILED,
                     "the estimator '%s' gave no estimate at %s; try another with --estimator",
                     campaign->runtime->instances[BOED_KIND_ESTIMATOR]->plugin->common.name,
                     design);
    }
    survivors_correct(&survivors, &found, request->ranking, score);
    return true;
}
