#include "gaussian_fit.h"

#include "parallel_loop.h"

static const double ALLOWANCE = 2e8; /* Multiplications that further noise draws may cost. */
static const double OVERHEAD = 3000; /* What a draw costs besides, in the same measure. */
static const double OVERHEAD_OF_OUTPUT = 100;

typedef struct {
    const boed_question *question;
    GaussianFit *fit;
    double *centers; /* Scratch for each fold. */
    bool fitted[FOLDS];
} Scoring;

static void score_fold(void *context, size_t index, size_t worker) {
    (void)worker;
    Scoring *scoring = context;
    const boed_question *question = scoring->question;
    const Measurements *measurements = &scoring->fit->measurements;
    Regression *regression = &scoring->fit->folds[index];
    double *center = scoring->centers + index * question->parameters;
    const Fold fold = fold_at(index, question->count);
    scoring->fitted[index] = regression_fit(regression, question, measurements, fold);
    for (size_t j = fold.first; j < fold.end && scoring->fitted[index]; j++) {
        double lower = 0;
        double upper = 0;
        for (size_t t = j * measurements->draws; t < (j + 1) * measurements->draws; t++) {
            const double *observed = measurements->observed + t * measurements->noise->outputs;
            upper += measurements->log_likelihoods[t] -
                     regression_condition(regression, observed, center);
            lower += regression_log_posterior(regression, center,
                                              question->latents + j * question->parameters);
        }
        const double log_density = question->log_densities ? question->log_densities[j] : NAN;
        scoring->fit->lowers[j] = lower / (double)measurements->draws - log_density;
        scoring->fit->uppers[j] = upper / (double)measurements->draws;
    }
}

static void summarize(GaussianFit *fit, const Scoring *scoring) {
    const boed_question *question = scoring->question;
    fit->lower = with_evidence_error(average(fit->lowers, question->count), question);
    /* A density is not a probability of a count or of a limit, so it bounds nothing from above. */
    fit->upper = has_counts(question->noise) || question->noise->low
                     ? (Average){NAN, NAN}
                     : average(fit->uppers, question->count);
    fit->eig = fit->upper.value;
    if (!isfinite(fit->eig) || (question->ranking && is_plain_normal(question->noise))) {
        fit->eig = 0;
        for (size_t index = 0; index < FOLDS; index++) {
            fit->eig += fit->folds[index].gain / FOLDS;
        }
    }
}

/* Centres the measurements. Returns their span, if it is worth fitting in. */
static const Span *prepare(GaussianFit *fit, Arena *arena, const boed_question *question) {
    const boed_noise *noise = question->noise;
    fit->spreads = output_spreads(question, arena);
    /* With fewer outputs than parameters, `laplace` needs each output's slopes. */
    const bool spanned =
        measurements_center(&fit->measurements, arena, question, fit->spreads) &&
        noise->outputs >= question->parameters &&
        span_find(&fit->span, arena, noise, fit->measurements.predictions, question->count);
    return spanned ? &fit->span : NULL;
}

boed_status linear_gain(const boed_question *question, LinearGain *gain) {
    Arena arena = {0};
    GaussianFit fit;
    Regression *whole = &fit.folds[0];
    *gain = (LinearGain){NAN, NAN};
    if (regression_init(whole, &arena, question, prepare(&fit, &arena, question)) &&
        regression_fit(whole, question, &fit.measurements, (Fold){.count = question->count})) {
        *gain = (LinearGain){whole->log_narrowing, whole->gain - whole->log_narrowing};
    } else {
        arena.failed = true;
    }
    return arena_finish(&arena, question->host, BOED_OK);
}

boed_status gaussian_fit_question(GaussianFit *fit, Arena *arena, const boed_question *question) {
    const Span *span = prepare(fit, arena, question);
    const size_t outputs = question->noise->outputs;
    const double size = (double)(question->parameters + (span ? span->rank : outputs));
    const double splitting = span ? (double)outputs * (size + OVERHEAD_OF_OUTPUT) : 0;
    const double cost = (double)question->count * (size * size + splitting + OVERHEAD);
    const size_t draws = affordable_draws(cost, question->ranking ? ALLOWANCE / 50 : ALLOWANCE);
    fit->lowers = arena_doubles(arena, question->count);
    fit->uppers = arena_doubles(arena, question->count);
    Scoring scoring = {.question = question,
                       .fit = fit,
                       .centers = arena_doubles(arena, FOLDS * question->parameters)};
    for (size_t index = 0; index < FOLDS; index++) {
        regression_init(&fit->folds[index], arena, question, span);
    }
    if (arena->failed || !measurements_draw(&fit->measurements, arena, question, draws)) {
        return BOED_OK;
    }
    const boed_status status =
        parallel_loop(question->host, FOLDS, cost * (double)draws / 40, score_fold, &scoring);
    for (size_t index = 0; index < FOLDS; index++) {
        arena->failed |= !scoring.fitted[index];
    }
    summarize(fit, &scoring);
    return status;
}

size_t gaussian_min_particles(void *self, size_t parameters, const boed_noise *noise) {
    (void)self;
    (void)noise;
    return 2 * parameters + 8;
}
