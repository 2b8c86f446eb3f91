#include "loop/scoring/scoring.h"

#include "base/number.h"
#include "loop/emulation/gain_needs.h"
#include "loop/memory.h"
#include "loop/scoring/question.h"
#include "runtime/interrupt.h"

#include <math.h>

/* A model with fewer particles than this is as good as unseen. */
enum { FEWEST_OF_A_MODEL = 8 };

/* Each particle says only which model it is, so a search's first look at the designs misses the
 * best unless it has more of them than usual: as many as the budget allows. */
static size_t particles_to_rank_models(const Study *study) {
    enum { FEWEST = 4 * FEWEST_OF_A_MODEL, ENOUGH = 128, DESIGNS = 64 };
    size_t particles = ENOUGH;
    while (particles > FEWEST && (2 * particles > study->particles ||
                                  (study->budget > 0 && particles * DESIGNS > study->budget))) {
        particles /= 2;
    }
    return particles;
}

static GainAbout gain_about(const Campaign *campaign) {
    if (campaign->average) {
        return ABOUT_MODELS;
    }
    if (study_has_derived_target(campaign->study)) {
        return ABOUT_DERIVED;
    }
    return campaign->study->target_count ? ABOUT_PARAMETERS : ABOUT_ALL;
}

/* Of `size` experiments. Free it with noise_free. */
static boed_noise *noise_of(const Campaign *campaign, size_t size) {
    const bool same = !campaign->average || campaign->average->same_noise;
    return (same ? noise_new : noise_new_varying)(&campaign->study->outputs, size);
}

bool scoring_accept(const Campaign *campaign, const boed_noise *noise, size_t *min_particles,
                    GError **error) {
    const Study *study = campaign->study;
    Instance *estimator = campaign->runtime->instances[BOED_KIND_ESTIMATOR];
    *min_particles = estimator_min_particles(estimator, noise);
    if (campaign->average) {
        /* survivors_balance may take a third of them. */
        *min_particles = MAX(2 * *min_particles, particles_to_rank_models(study));
    }
    if (study->particles < *min_particles) {
        return refuse(error, study_place(study, "particles"),
                      "%zu particles are too few: the estimator '%s' needs at least %zu for %zu "
                      "parameters and %zu outputs",
                      study->particles, estimator->plugin->common.name, *min_particles,
                      study->prior.count, noise->outputs);
    }
    if (targets_particles(study) < *min_particles) {
        return refuse(error, study_place(study, "budget"),
                      "the budget pays for the targets' predictions on only %zu particles, but the "
                      "estimator '%s' needs %zu; raise it",
                      targets_particles(study), estimator->plugin->common.name, *min_particles);
    }
    return estimator_accept(estimator, noise, gain_about(campaign), error);
}

bool scoring_accept_batch(const Campaign *campaign, size_t size, size_t *min_particles,
                          GError **error) {
    const size_t pending = campaign->data->pending->len;
    if (!memory_check_batch(campaign->study, size, pending, error)) {
        return false;
    }
    boed_noise *noise = noise_of(campaign, pending + size);
    const bool accepted = scoring_accept(campaign, noise, min_particles, error);
    noise_free(noise);
    return accepted;
}

/* An output that nobody awaits is scored as a constant, which still shows its noise. */
static void warn_of_shared_noise(Campaign *campaign, const Row *row) {
    const Outputs *outputs = &campaign->study->outputs;
    for (size_t i = 0; outputs->correlation && i < outputs->count * outputs->count; i++) {
        const size_t awaited = i / outputs->count, other = i % outputs->count;
        if (outputs->correlation[i] != 0 && row->awaited[awaited] && !row->awaited[other]) {
            warnings_add(campaign->warnings, "partly pending",
                         "At %s, %s is pending and %s is not, and their noises are correlated. "
                         "Gains on top of that row are only approximate until it is filled.",
                         row->place, outputs->names[awaited], outputs->names[other]);
        }
    }
}

bool scoring_prepare_pending(Campaign *campaign, size_t particles, GError **error) {
    const GPtrArray *pending = campaign->data->pending;
    for (size_t i = 0; i < pending->len; i++) {
        const Row *row = pending->pdata[i];
        warn_of_shared_noise(campaign, row);
        if (!predictions_prepare(campaign->predictions, PURPOSE_SCORE, row->design, 1, row->step,
                                 particles, error)) {
            return false;
        }
    }
    return true;
}

/* Whether every particle has the same values of the targets. */
static bool is_settled(const Survivors *survivors) {
    const size_t targets = survivors->targets;
    for (size_t i = targets; i < survivors->count * targets; i++) {
        if (survivors->target_values[i] != survivors->target_values[i % targets]) {
            return false;
        }
    }
    return targets > 0;
}

/* An unlikely model has too few particles for an estimator to bound what may be learnt of it. And
 * no experiment teaches more than which model is right. */
static void allow_for_unseen(const ModelAverage *average, const Survivors *survivors,
                             Score *score) {
    const double all = model_average_entropy(average);
    for (size_t m = 0; m < average->count; m++) {
        const double p = average->models[m].probability;
        if (p > 0 && p * (double)survivors->count < FEWEST_OF_A_MODEL) {
            score->upper -= p * log(p) + (1 - p) * log1p(-p);
        }
    }
    double *const values[] = {&score->eig, &score->lower, &score->upper};
    for (size_t i = 0; i < G_N_ELEMENTS(values); i++) {
        *values[i] = *values[i] > all ? all : *values[i];
    }
}

/* The gain of all the batch's members, whose noise this is. */
static bool score_members(DesignBatch batch, const boed_noise *noise, const ScoreRequest *request,
                          Score *score, GError **error) {
    const Campaign *campaign = batch.campaign;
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
    const bool weighs_models = campaign->average && !request->ranking;
    if (weighs_models) {
        survivors_balance(&survivors, campaign->average, noise->outputs);
    }
    const char *name =
        g_intern_string(campaign->runtime->instances[BOED_KIND_ESTIMATOR]->plugin->common.name);
    boed_score found = {.lower_by = name, .upper_by = name};
    if (!is_settled(&survivors) &&
        !question_answer(&batch, noise, &survivors, request->ranking, &found, error)) {
        return false;
    }
    if (!isfinite(found.eig)) {
        const Space *space = &campaign->study->space;
        g_autofree char *design = space_describe(space, score->design);
        return fault(error, BOED_FAILED,
                     "the estimator '%s' gave no estimate at %s; try another with --estimator",
                     name, design);
    }
    survivors_correct(&survivors, &found, request->ranking, score);
    if (weighs_models) {
        allow_for_unseen(campaign->average, &survivors, score);
    }
    return true;
}

static bool score_batch(DesignBatch batch, const ScoreRequest *request, Score *score,
                        GError **error) {
    boed_noise *noise = noise_of(batch.campaign, batch.size);
    const bool done = score_members(batch, noise, request, score, error);
    noise_free(noise);
    return done;
}

GHashTable *scoring_memo_new(void) {
    return g_hash_table_new_full(NULL, NULL, NULL, g_free);
}

static bool score_pending(Campaign *campaign, const ScoreRequest *request, Score *score,
                          GError **error) {
    void *key = GSIZE_TO_POINTER(2 * request->particles + request->ranking);
    const Score *known = request->memo ? g_hash_table_lookup(request->memo, key) : NULL;
    if (known) {
        *score = *known;
        return true;
    }
    const size_t pending = campaign->data->pending->len;
    const DesignBatch batch = {campaign, NULL, pending, pending};
    const bool done = score_batch(batch, request, score, error);
    if (done && request->memo) {
        g_hash_table_insert(request->memo, key, g_memdup2(score, sizeof *score));
    }
    return done;
}

static double not_negative(double gain) {
    return gain < 0 ? 0 : gain;
}

/* A lower bound on a difference takes away an upper one, and the other way round. */
static void subtract(Score *score, const Score *before, bool ranking) {
    score->eig = ranking ? score->eig - before->eig : not_negative(score->eig - before->eig);
    score->lower = not_negative(score->lower - before->upper);
    score->upper = not_negative(score->upper - before->lower);
    score->lower_se = hypot(score->lower_se, before->upper_se);
    score->upper_se = hypot(score->upper_se, before->lower_se);
    score->lower_by = isnan(score->lower) ? NULL : score->lower_by;
    score->upper_by = isnan(score->upper) ? NULL : score->upper_by;
}

bool scoring_score(Campaign *campaign, const ScoreRequest *request, Score *score, GError **error) {
    const size_t pending = campaign->data->pending->len;
    const size_t size = request->noise->outputs / campaign->study->outputs.count;
    const DesignBatch batch = {campaign, request->designs, pending + size, pending};
    if (batch.pending == 0) {
        return (campaign->average ? score_batch(batch, request, score, error)
                                  : score_members(batch, request->noise, request, score, error)) &&
               gain_needs_note(&batch, request->ranking, score, error);
    }
    Score before;
    if (!score_batch(batch, request, score, error) ||
        !score_pending(campaign, request, &before, error)) {
        return false;
    }
    subtract(score, &before, request->ranking);
    return gain_needs_note(&batch, request->ranking, score, error);
}
