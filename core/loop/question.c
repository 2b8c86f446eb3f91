#include "loop/question.h"

#include "runtime/interrupt.h"
#include "runtime/random.h"

#include <math.h>

enum { USUAL_MIN_PARTICLES = 8, DEEPEST_CONSULTATION = 8 };

/* A design at which fewer of the particles survive has no score. */
static const double LEAST_SURVIVAL = 0.1;

typedef struct {
    boed_question question; /* First, so that its pointer leads back here. */
    Campaign *campaign;
    const Query *query;
    size_t batch, first_step, depth;
    /* The survivors' arrays, which the question points to. */
    double *latents, *log_densities, *target_latents, *target_correlation;
    boed_prediction *predictions;
} Question;

static void question_clear(Question *self) {
    g_free(self->latents);
    g_free(self->log_densities);
    g_free(self->target_latents);
    g_free(self->target_correlation);
    g_free(self->predictions);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Question, question_clear)

static bool accept(Instance *estimator, const boed_noise *noise, size_t targets, GError **error) {
    const boed_estimator *table = &estimator->plugin->estimator;
    if (targets > 0 && !(table->flags & BOED_HEEDS_TARGETS)) {
        return refuse(error, instance_place(estimator, NULL),
                      "the estimator '%s' cannot learn about a target alone; use --estimator %s",
                      table->name, kind_default(BOED_KIND_ESTIMATOR));
    }
    return !table->accept ||
           instance_result(estimator, table->accept(estimator->state, &estimator->host, noise),
                           error);
}

static size_t fewest_particles(const Instance *estimator, const boed_noise *noise) {
    const boed_estimator *table = &estimator->plugin->estimator;
    return table->min_particles
               ? MAX(table->min_particles(estimator->state, estimator->setup.parameters, noise), 1)
               : USUAL_MIN_PARTICLES;
}

bool question_accept(const Runtime *runtime, const boed_noise *noise, size_t *min_particles,
                     GError **error) {
    const Study *study = runtime->study;
    *min_particles = fewest_particles(runtime->estimator, noise);
    if (study->particles < *min_particles) {
        return refuse(error, study_place(study, "particles"),
                      "%zu particles are too few: the estimator '%s' needs at least %zu for %zu "
                      "parameters and %zu outputs",
                      study->particles, runtime->estimator->plugin->common.name, *min_particles,
                      study->prior.count, noise->outputs);
    }
    return accept(runtime->estimator, noise, study->target_count, error);
}

/* Lays one design's predictions into those of the whole batch. */
static void interleave(const Question *self, size_t member, const boed_prediction *own,
                       size_t count, boed_prediction *all) {
    const size_t outputs = self->campaign->study->outputs.count;
    for (size_t i = 0; i < count; i++) {
        memcpy(all + (i * self->batch + member) * outputs, own + i * outputs,
               outputs * sizeof(boed_prediction));
    }
}

/* A run that fails at one design of a batch fails at all. */
static void spread_failures(const Question *self, size_t count, boed_prediction *all) {
    const size_t width = self->query->noise->outputs;
    for (size_t i = 0; self->batch > 1 && i < count; i++) {
        bool failed = false;
        for (size_t j = 0; j < width; j++) {
            failed |= isnan(all[i * width + j].center) != 0;
        }
        for (size_t j = 0; failed && j < width; j++) {
            all[i * width + j].center = NAN;
        }
    }
}

static const double *design_of(const Question *self, size_t member) {
    return self->query->designs + member * self->campaign->study->space.count;
}

static boed_status predict(const boed_question *question, const double *latents, size_t count,
                           boed_prediction *predictions) {
    const Question *self = (const Question *)question;
    const Study *study = self->campaign->study;
    const size_t width = count * study->outputs.count;
    g_autofree double *parameters = g_new(double, count * study->prior.count + 1);
    g_autofree boed_prediction *apart = g_new(boed_prediction, self->batch * width + 1);
    g_autofree Runs *runs = g_new(Runs, self->batch);
    prior_map(&study->prior, latents, count, parameters);
    for (size_t i = 0; i < self->batch; i++) {
        runs[i] = (Runs){.design = design_of(self, i),
                         .step = self->first_step + i,
                         .parameters = parameters,
                         .count = count,
                         .predictions = apart + i * width};
    }
    GError *error = NULL;
    if (forecasts_run_others(self->campaign->forecasts, runs, self->batch, &error)) {
        for (size_t i = 0; i < self->batch; i++) {
            interleave(self, i, runs[i].predictions, count, predictions);
        }
        spread_failures(self, count, predictions);
    }
    return instance_relay(instance_of(question->host), error);
}

static size_t predictions_left(const boed_question *question) {
    const Question *self = (const Question *)question;
    const size_t left = self->campaign->forecasts->runs_left;
    return left == SIZE_MAX ? left : left / self->batch;
}

static const char *credit(double bound, const char *name, const Instance *estimator) {
    return isfinite(bound) ? g_intern_string(name ? name : estimator->plugin->common.name) : NULL;
}

static bool estimate(Question *self, Instance *estimator, boed_score *score, GError **error) {
    const boed_host *caller = self->question.host;
    self->question.host = &estimator->host;
    *score = (boed_score){sizeof *score, NAN, NAN, NAN, NAN, NAN, NULL, NULL};
    const boed_status status =
        estimator->plugin->estimator.estimate(estimator->state, &self->question, score);
    self->question.host = caller;
    score->lower_by = credit(score->lower, score->lower_by, estimator);
    score->upper_by = credit(score->upper, score->upper_by, estimator);
    return instance_result(estimator, status, error);
}

static bool consult(Question *self, const char *name, const char *const *options, boed_score *score,
                    GError **error) {
    const boed_question *question = &self->question;
    if (self->depth >= DEEPEST_CONSULTATION) {
        return fault(error, BOED_FAILED, "estimators keep asking one another for '%s'", name);
    }
    Instance *other = runtime_consult(self->campaign->runtime, name, options, error);
    if (!other || !accept(other, question->noise, question->targets, error)) {
        return false;
    }
    if (question->count < fewest_particles(other, question->noise)) {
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
    boed_score whole = {sizeof whole, NAN, NAN, NAN, NAN, NAN, NULL, NULL};
    GError *error = NULL;
    consult((Question *)question, name, options, &whole, &error);
    whole.size = MIN(score->size, sizeof whole);
    memcpy(score, &whole, whole.size);
    return instance_relay(instance_of(question->host), error);
}

/* Keeps the predictions and latents of those of the first `particles` whose runs work. */
static bool gather(Question *self, size_t particles, GError **error) {
    const Ensemble *ensemble = self->campaign->ensemble;
    const size_t width = self->query->noise->outputs;
    const size_t parameters = ensemble->parameters;
    self->predictions = g_renew(boed_prediction, self->predictions, particles * width);
    self->latents = g_renew(double, self->latents, particles *parameters);
    self->log_densities = g_renew(double, self->log_densities, particles);
    for (size_t i = 0; i < self->batch; i++) {
        const boed_prediction *own = forecasts_get(self->campaign->forecasts, design_of(self, i),
                                                   self->first_step + i, particles, error);
        if (!own) {
            return false;
        }
        interleave(self, i, own, particles, self->predictions);
    }
    spread_failures(self, particles, self->predictions);
    size_t kept = 0;
    for (size_t i = 0; i < particles; i++) {
        // NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): a batch is never empty.
        if (!isnan(self->predictions[i * width].center)) {
            memmove(self->predictions + kept * width, self->predictions + i * width,
                    width * sizeof(boed_prediction));
            memcpy(self->latents + kept * parameters, ensemble->latents + i * parameters,
                   parameters * sizeof(double));
            self->log_densities[kept++] = ensemble->log_likelihoods[i] - ensemble->log_evidence;
        }
    }
    self->question.count = kept;
    self->question.latents = self->latents;
    self->question.predictions = self->predictions;
    return true;
}

static void add_densities(Question *self, double survival) {
    const Ensemble *ensemble = self->campaign->ensemble;
    const size_t parameters = ensemble->parameters;
    const double constant = -0.5 * (double)parameters * log(2 * G_PI) - log(survival);
    bool known = isfinite(ensemble->log_evidence_se);
    for (size_t i = 0; i < self->question.count; i++) {
        double squares = 0;
        for (size_t p = 0; p < parameters; p++) {
            squares += self->latents[i * parameters + p] * self->latents[i * parameters + p];
        }
        self->log_densities[i] += constant - squares / 2;
        known &= isfinite(self->log_densities[i]) != 0;
    }
    self->question.log_densities = known ? self->log_densities : NULL;
    self->question.log_density_se = ensemble->log_evidence_se;
    self->question.from_prior = ensemble->rows == 0 && survival == 1;
}

static void add_targets(Question *self) {
    const Study *study = self->campaign->study;
    const Prior *prior = &study->prior;
    const size_t targets = study->target_count;
    g_autofree double *scores = g_new(double, prior->count);
    self->target_latents = g_new(double, self->question.count *targets);
    self->target_correlation = g_new(double, targets *targets);
    for (size_t i = 0; targets > 0 && i < self->question.count; i++) {
        prior_scores(prior, self->latents + i * prior->count, scores);
        for (size_t t = 0; t < targets; t++) {
            self->target_latents[i * targets + t] = scores[study->targets[t]];
        }
    }
    for (size_t i = 0; i < targets * targets; i++) {
        const size_t row = study->targets[i / targets];
        const size_t column = study->targets[i % targets];
        self->target_correlation[i] =
            prior->correlation ? prior->correlation[row * prior->count + column] : row == column;
    }
    self->question.targets = targets;
    self->question.target_latents = self->target_latents;
    self->question.target_correlation = self->target_correlation;
}

/* Scales a bound by the share that survived, which has an error of its own. No gain is negative. */
static void settle(double bound, double se, double survival, size_t particles, double *value,
                   double *error) {
    const double survival_se = sqrt(survival * (1 - survival) / (double)particles);
    *value = isfinite(bound) ? fmax(bound, 0) * survival : NAN;
    *error = isfinite(bound) ? hypot(se * survival, bound * survival_se) : NAN;
}

static Question make_question(Campaign *campaign, const Query *query) {
    const size_t step = dataset_next_step(campaign->data);
    const StreamPurpose purpose = query->ranking ? STREAM_RANKING : STREAM_SCORING;
    return (Question){.question = {.size = sizeof(boed_question),
                                   .stream = random_stream(campaign->study->seed, purpose,
                                                           campaign->ensemble->rows),
                                   .ranking = query->ranking,
                                   .parameters = campaign->study->prior.count,
                                   .noise = query->noise,
                                   .predict = predict,
                                   .predictions_left = predictions_left,
                                   .ask = ask},
                      .campaign = campaign,
                      .query = query,
                      .batch = query->noise->outputs / campaign->study->outputs.count,
                      .first_step = step};
}

/* Doubles the particles while too few survive, unless the design is hopeless or runs are out. */
static bool gather_enough(Question *self, size_t *particles, GError **error) {
    const size_t all = self->campaign->ensemble->count;
    while (gather(self, *particles, error)) {
        const size_t kept = self->question.count;
        const size_t more = MIN(*particles, all - *particles);
        if (kept >= self->query->min_particles ||
            (double)kept < LEAST_SURVIVAL * (double)*particles || more == 0 ||
            more > predictions_left(&self->question)) {
            return true;
        }
        *particles += more;
    }
    return false;
}

bool question_ask(Campaign *campaign, const Query *query, Score *score, GError **error) {
    g_auto(Question) self = make_question(campaign, query);
    *score = (Score){(double *)design_of(&self, self.batch - 1),
                     NAN,
                     NAN,
                     NAN,
                     NAN,
                     NAN,
                     NULL,
                     NULL,
                     NAN,
                     query->particles};
    if (!interrupt_check(error) || !gather_enough(&self, &score->particles, error)) {
        return false;
    }
    const double survival = (double)self.question.count / (double)score->particles;
    if (survival < LEAST_SURVIVAL || self.question.count < query->min_particles) {
        return true;
    }
    add_densities(&self, survival);
    add_targets(&self);
    Instance *estimator = campaign->runtime->estimator;
    boed_score found;
    if (!estimate(&self, estimator, &found, error)) {
        return false;
    }
    if (!isfinite(found.eig)) {
        const Space *space = &campaign->study->space;
        g_autofree char *design = values_text(space->names, score->design, space->count);
        return fault(error, BOED_FAILED,
                     "the estimator '%s' gave no estimate at %s; try another with --estimator",
                     estimator->plugin->common.name, design);
    }
    /* A search needs the order of even the smallest estimates, so they may stay negative. */
    score->eig = survival * (query->ranking ? found.eig : fmax(found.eig, 0));
    settle(found.lower, found.lower_se, survival, score->particles, &score->lower,
           &score->lower_se);
    settle(found.upper, found.upper_se, survival, score->particles, &score->upper,
           &score->upper_se);
    score->lower_by = found.lower_by;
    score->upper_by = found.upper_by;
    return true;
}
