#include "gaussian_fit.h"

#include "parallel_loop.h"

static const double ALLOWANCE = 2e8; /* Multiplications that further noise draws may cost. */
static const double OVERHEAD = 3000; /* What a draw costs besides, in the same measure. */

typedef struct {
    const boed_question *question;
    GaussianFit *fit;
    double *lowers, *uppers; /* Each particle's term of the bounds. */
    double *centers;         /* Scratch for each fold. */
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
        scoring->lowers[j] = lower / (double)measurements->draws - log_density;
        scoring->uppers[j] = upper / (double)measurements->draws;
    }
}

static bool has_closed_form(const boed_noise *noise) {
    for (size_t k = 0; k < noise->outputs; k++) {
        if (noise->families[k] != BOED_NORMAL) {
            return false;
        }
    }
    return noise->constant;
}

static void summarize(GaussianFit *fit, const Scoring *scoring) {
    const boed_question *question = scoring->question;
    fit->lower = with_evidence_error(average(scoring->lowers, question->count), question);
    /* A density is not a probability of a count, so it bounds nothing from above. */
    fit->upper = has_counts(question->noise) ? (Average){NAN, NAN}
                                             : average(scoring->uppers, question->count);
    fit->eig = fit->upper.value;
    if (!isfinite(fit->eig) || (question->ranking && has_closed_form(question->noise))) {
        fit->eig = 0;
        for (size_t index = 0; index < FOLDS; index++) {
            fit->eig += fit->folds[index].gain / FOLDS;
        }
    }
}

boed_status gaussian_fit_question(GaussianFit *fit, Arena *arena, const boed_question *question) {
    const double size = (double)(question->parameters + question->noise->outputs);
    const double cost = (double)question->count * (size * size + OVERHEAD);
    const size_t draws = affordable_draws(cost, question->ranking ? ALLOWANCE / 50 : ALLOWANCE);
    Scoring scoring = {.question = question,
                       .fit = fit,
                       .lowers = arena_doubles(arena, question->count),
                       .uppers = arena_doubles(arena, question->count),
                       .centers = arena_doubles(arena, FOLDS * question->parameters)};
    for (size_t index = 0; index < FOLDS; index++) {
        regression_init(&fit->folds[index], arena, question);
    }
    fit->spreads = output_spreads(question, arena);
    if (!measurements_simulate(&fit->measurements, arena, question, draws, fit->spreads)) {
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
