#include "loop/scoring/question.h"

#include "probability/noise.h"
#include "runtime/random.h"

#include <math.h>

enum { USUAL_MIN_PARTICLES = 8, DEEPEST_ASKING = 8 };

static const boed_score UNKNOWN_SCORE = {
    sizeof(boed_score), NAN, NAN, NAN, NAN, NAN, NULL, NULL, NAN};

typedef struct {
    boed_question question; /* First, so that its pointer leads back here. */
    Campaign *campaign;
    const DesignBatch *batch;
    size_t depth; /* Of estimators that are asking others. */
    double *latents, *log_densities, *target_latents, *target_correlation;
} Question;

static void question_clear(Question *self) {
    g_free(self->latents);
    g_free(self->log_densities);
    g_free(self->target_latents);
    g_free(self->target_correlation);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Question, question_clear)

bool estimator_accept(Instance *estimator, const boed_noise *noise, GainAbout about,
                      GError **error) {
    static const char *const tasks[] = {[ABOUT_PARAMETERS] = "learn about a target alone",
                                        [ABOUT_DERIVED] = "learn about a derived quantity",
                                        [ABOUT_MODELS] = "tell models apart"};
    const boed_estimator *table = &estimator->plugin->estimator;
    const uint32_t able =
        BOED_HEEDS_ANY_TARGET | (about == ABOUT_PARAMETERS ? BOED_HEEDS_TARGETS : 0U);
    if (about != ABOUT_ALL && !(table->flags & able)) {
        return refuse(error, instance_place(estimator, NULL),
                      "the estimator '%s' cannot %s; use --estimator %s", table->name, tasks[about],
                      kind_default(BOED_KIND_ESTIMATOR));
    }
    if (noise->low && !(table->flags & BOED_HEEDS_LIMITS)) {
        return refuse(error, instance_place(estimator, NULL),
                      "the estimator '%s' cannot allow for a censored output; use --estimator %s",
                      table->name, kind_default(BOED_KIND_ESTIMATOR));
    }
    return !table->accept ||
           instance_result(estimator, table->accept(estimator->state, &estimator->host, noise),
                           error);
}

size_t estimator_min_particles(const Instance *estimator, const boed_noise *noise) {
    const boed_estimator *table = &estimator->plugin->estimator;
    return table->min_particles
               ? MAX(table->min_particles(estimator->state, estimator->setup.parameters, noise), 1)
               : USUAL_MIN_PARTICLES;
}

static boed_status predict(const boed_question *question, const double *latents, size_t count,
                           boed_prediction *predictions) {
    if (question->several_models) {
        return BOED_EXHAUSTED;
    }
    GError *error = NULL;
    if (batch_predict(((const Question *)question)->batch, latents, count, question->ranking,
                      predictions, &error)) {
        noise_decorrelate(question->noise, predictions, count);
    }
    return instance_relay(instance_of(question->host), error);
}

static size_t predictions_left(const boed_question *question) {
    return question->several_models ? 0
                                    : batch_predictions_left(((const Question *)question)->batch);
}

static const char *credit(double bound, const char *name, const Instance *estimator) {
    return isfinite(bound) ? g_intern_string(name ? name : estimator->plugin->common.name) : NULL;
}

static bool estimate(Question *self, Instance *estimator, boed_score *score, GError **error) {
    const boed_host *caller = self->question.host;
    self->question.host = &estimator->host;
    *score = UNKNOWN_SCORE;
    const boed_status status =
        estimator->plugin->estimator.estimate(estimator->state, &self->question, score);
    self->question.host = caller;
    score->lower_by = credit(score->lower, score->lower_by, estimator);
    score->upper_by = credit(score->upper, score->upper_by, estimator);
    return instance_result(estimator, status, error);
}

static GainAbout gain_about(const boed_question *question) {
    if (question->targets == 0) {
        return ABOUT_ALL;
    }
    if (question->several_models) {
        return ABOUT_MODELS;
    }
    return question->target_latents ? ABOUT_PARAMETERS : ABOUT_DERIVED;
}

static bool ask_other(Question *self, const char *name, const char *const *options,
                      boed_score *score, GError **error) {
    const boed_question *question = &self->question;
    if (self->depth >= DEEPEST_ASKING) {
        return fault(error, BOED_FAILED, "estimators keep asking one another for '%s'", name);
    }
    Instance *other = runtime_estimator(self->campaign->runtime, name, options, error);
    if (!other || !estimator_accept(other, question->noise, gain_about(question), error)) {
        return false;
    }
    if (question->count < estimator_min_particles(other, question->noise)) {
        return refuse(error, NULL, "%zu particles are too few for the estimator '%s'",
                      question->count, name);
    }
    self->depth++;
    const bool done = estimate(self, other, score, error);
    self->depth--;
    warnings_merge(instance_of(question->host)->warnings, other->warnings, "");
    warnings_clear(other->warnings);
    return done;
}

static boed_status ask(const boed_question *question, const char *name, const char *const *options,
                       boed_score *score) {
    boed_score whole = UNKNOWN_SCORE;
    GError *error = NULL;
    ask_other((Question *)question, name, options, &whole, &error);
    whole.size = MIN(score->size, sizeof whole);
    memcpy(score, &whole, whole.size);
    return instance_relay(instance_of(question->host), error);
}

static boed_status ask_about_all(const boed_question *question, const char *name,
                                 const char *const *options, boed_score *score) {
    Question whole = *(const Question *)question;
    whole.question.targets = 0;
    return ask(&whole.question, name, options, score);
}

static void add_densities(Question *self, const Survivors *survivors) {
    const double survival = survivors_share(survivors);
    const Ensemble *ensemble = self->campaign->ensemble;
    const size_t parameters = ensemble->parameters;
    const double constant = -0.5 * (double)parameters * log(2 * G_PI) - log(survival);
    self->log_densities = g_new(double, survivors->count);
    bool known = isfinite(ensemble->log_evidence_se);
    for (size_t i = 0; i < self->question.count; i++) {
        double squares = 0;
        for (size_t p = 0; p < parameters; p++) {
            squares += self->question.latents[i * parameters + p] *
                       self->question.latents[i * parameters + p];
        }
        self->log_densities[i] =
            survivors->log_likelihoods[i] - ensemble->log_evidence + (constant - squares / 2);
        known &= isfinite(self->log_densities[i]) != 0;
    }
    self->question.log_densities = known ? self->log_densities : NULL;
    self->question.log_density_se = ensemble->log_evidence_se;
    self->question.from_prior = ensemble->rows == 0 && survival == 1;
}

/* Particles of several models share no parameters. An estimator that is asked about all of them
 * still expects some, so it gets one that has no bearing on the predictions. */
static void add_idle_latents(Question *self) {
    const boed_host *host = &self->campaign->runtime->instances[BOED_KIND_ESTIMATOR]->host;
    self->latents = g_new(double, self->question.count);
    host->normal(boed_substream(self->question.stream, UINT64_MAX), 0, self->latents,
                 self->question.count);
    self->question.parameters = 1;
    self->question.latents = self->latents;
    self->question.several_models = true;
}

static void add_parameter_targets(Question *self) {
    const Study *study = self->campaign->study;
    const Prior *prior = &study->prior;
    const size_t targets = study->target_count;
    g_autofree double *scores = g_new(double, prior->count);
    self->target_latents = g_new(double, self->question.count *targets);
    self->target_correlation = g_new(double, targets *targets);
    for (size_t i = 0; targets > 0 && i < self->question.count; i++) {
        prior_scores(prior, self->question.latents + i * prior->count, scores);
        for (size_t t = 0; t < targets; t++) {
            self->target_latents[i * targets + t] = scores[study->targets[t]];
        }
    }
    for (size_t t = 0; t < targets; t++) {
        for (size_t u = 0; u < targets; u++) {
            const size_t at = study->targets[t] * prior->count + study->targets[u];
            self->target_correlation[t * targets + u] =
                prior->correlation ? prior->correlation[at] : t == u;
        }
    }
    self->question.targets = targets;
    self->question.target_values = self->question.target_latents = self->target_latents;
    self->question.target_correlation = self->target_correlation;
}

bool question_answer(const DesignBatch *batch, const boed_noise *noise, const Survivors *survivors,
                     bool ranking, boed_score *score, GError **error) {
    Campaign *campaign = batch->campaign;
    const StreamPurpose purpose = ranking ? STREAM_RANKING : STREAM_SCORING;
    g_auto(Question) self = {.question = {.size = sizeof(boed_question),
                                          .stream = random_stream(campaign->study->seed, purpose,
                                                                  campaign->ensemble->rows),
                                          .ranking = ranking,
                                          .count = survivors->count,
                                          .parameters = campaign->study->prior.count,
                                          .latents = survivors->latents,
                                          .noise = noise,
                                          .predictions = survivors->predictions,
                                          .predict = predict,
                                          .predictions_left = predictions_left,
                                          .ask = ask,
                                          .ask_about_all = ask_about_all},
                             .campaign = campaign,
                             .batch = batch};
    noise_decorrelate(noise, survivors->predictions, survivors->count);
    if (survivors->latents) {
        add_densities(&self, survivors);
    } else {
        add_idle_latents(&self);
    }
    if (survivors->target_values) {
        self.question.targets = survivors->targets;
        self.question.target_values = survivors->target_values;
    } else {
        add_parameter_targets(&self);
    }
    return estimate(&self, campaign->runtime->instances[BOED_KIND_ESTIMATOR], score, error);
}
