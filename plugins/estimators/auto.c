/* The best bounds of the other estimators, cheapest first. */
#include "shared/gaussian_fit.h"
#include "shared/local_gain.h"
#include "shared/projection.h"

/* Isolations. Below the first the contrastive estimate ranks designs well; above the
 * second it says little more than that the gain is large. */
static const double SOME_ISOLATION = 0.25, FULL_ISOLATION = 0.75;
static const double FIT_ERROR = 0.1;
/* Runs are spent only on a gap of so many tolerances. */
static const double WORTH_RUNS = 2.5;
/* In nats: the misfit of a model that counts as linear, and how far an estimate may lie above all
 * that speaks for it. */
static const double LINEAR = 0.05, BENEFIT_OF_DOUBT = 0.5;
enum { FEWEST_FOR_MIXTURE = 64 };
/* Outputs. Beyond the first, a mixture seldom improves on a linear model's Gaussian. Beyond the
 * others it costs more than it is worth in a search, and at all. */
enum { FEW_OUTPUTS = 4, MANY_OUTPUTS = 12, TOO_MANY_OUTPUTS = 256 };

static const boed_option options[] = {
    {.name = "tolerance",
     .fallback = "0.1",
     .high = 1e6,
     .help = "The gap between the bounds, in nats, at which to stop"},
    {.name = "runs",
     .fallback = "2.5",
     .high = 1e6,
     .help = "The most further model runs, for each particle, to spend on bounds far apart"},
    {0}};

/* Rises from 0 to 1 with no jump for a search to catch on. */
static double ramp(double value, double start, double end) {
    return fmin(fmax((value - start) / (end - start), 0), 1);
}

static double saturation(const boed_score *contrast) {
    return ramp(contrast->isolation, SOME_ISOLATION, FULL_ISOLATION);
}

/* The runs that `local_gain` may make, out of all that the option allows. */
static size_t local_runs(const boed_question *question) {
    const double allowed = question->host->number(question->host, "runs") * (double)question->count;
    return (size_t)fmin(allowed, (double)local_gain_runs(question));
}

/* The least upper bound that takes no model run. */
static boed_status ranking_upper(const boed_question *question, const boed_score *contrast,
                                 const LinearGain *linear, double *upper) {
    const size_t outputs = question->noise->outputs;
    if (is_plain_normal(question->noise) && linear->misfit < LINEAR &&
        (question->from_prior || outputs > FEW_OUTPUTS)) {
        *upper = linear->slopes + linear->misfit;
        return BOED_OK;
    }
    boed_score unused = *contrast;
    double mixture = NAN;
    boed_status status = consult(question, "gaussian", NULL, &unused, upper);
    if (status == BOED_OK && question->count >= FEWEST_FOR_MIXTURE && outputs <= MANY_OUTPUTS) {
        status = consult(question, "mixture", NULL, &unused, &mixture);
    }
    *upper = fmin(fmin(*upper, mixture), contrast->upper);
    return status;
}

/* An upper bound can be loose by any amount, so it is believed only as far as the slopes bear it
 * out: those of one regression, or else those at a few particles. */
static boed_status rank(const boed_question *question, const boed_score *contrast,
                        boed_score *score) {
    score->eig = contrast->eig;
    if (saturation(contrast) == 0) {
        return BOED_OK;
    }
    LinearGain linear;
    double upper = NAN;
    boed_status status = linear_gain(question, &linear);
    if (status == BOED_OK) {
        status = ranking_upper(question, contrast, &linear, &upper);
    }
    const double hoped = contrast->eig + saturation(contrast) * fmax(upper - contrast->eig, 0);
    double supported = fmax(contrast->eig, linear.slopes);
    if (status == BOED_OK && hoped > supported + BENEFIT_OF_DOUBT) {
        Average local;
        status = local_gain(question, local_runs(question), &local);
        supported = fmax(supported, local.value + 2 * local.se);
    }
    score->eig = fmin(hoped, supported + BENEFIT_OF_DOUBT);
    return status;
}

static boed_status spend_runs(const boed_question *question, boed_score *score) {
    const boed_host *host = question->host;
    char runs[32];
    (void)snprintf(runs, sizeof(runs), "%.0f",
                   floor(host->number(host, "runs") * (double)question->count) -
                       (double)local_runs(question));
    const char *const settings[] = {"runs", runs,         "start", "nearest", "slice",
                                    "true", "importance", "4",     NULL};
    return consult(question, "laplace", settings, score, NULL);
}

static boed_status tighten(const boed_question *question, const boed_score *contrast,
                           boed_score *score) {
    const double tolerance = question->host->number(question->host, "tolerance");
    boed_status status = BOED_OK;
    if (!is_tight(score, tolerance)) {
        status = consult(question, "gaussian", NULL, score, NULL);
    }
    if (status == BOED_OK && !is_tight(score, tolerance) &&
        question->noise->outputs <= TOO_MANY_OUTPUTS) {
        status = consult(question, "mixture", NULL, score, NULL);
    }
    if (status == BOED_OK && !is_tight(score, WORTH_RUNS * tolerance) && saturation(contrast) > 0) {
        status = spend_runs(question, score);
    }
    return status;
}

/* The contrastive estimate is the sharpest, and falls short only on measurements that
 * isolate their particle. A fitted estimate may err by a tenth, so only more is heeded. */
static double best_estimate(const boed_question *question, const boed_score *contrast,
                            const boed_score *score) {
    /* Of a few outputs that fill their space, the density fits closely, and so the upper bound. */
    const size_t outputs = question->noise->outputs;
    const bool upper_is_close = outputs <= 3 && outputs <= question->parameters;
    const double fitted = upper_is_close ? score->upper : (score->lower + score->upper) / 2;
    const double shortfall = fmax(fitted - contrast->eig, 0);
    const double plausible = 2 * contrast->isolation / fmax(1 - contrast->isolation, 1e-9);
    return within_bounds(score, contrast->eig + ramp(shortfall, FIT_ERROR, 2 * FIT_ERROR) *
                                                    fmin(shortfall, plausible));
}

/* Where the estimate rests on an upper bound that nothing bears out, the slopes take its place. */
static boed_status doubt_estimate(const boed_question *question, boed_score *score) {
    if (!(score->eig > score->lower + BENEFIT_OF_DOUBT)) {
        return BOED_OK;
    }
    Average local;
    const boed_status status = local_gain(question, local_runs(question), &local);
    if (score->eig > fmax(score->lower, local.value + 2 * local.se) + BENEFIT_OF_DOUBT) {
        score->eig = fmax(score->lower, local.value);
    }
    return status;
}

/* Where a replacement of `contrastive` gives
 * no isolation, its estimate may be at its ceiling, so the fitted densities must be heard. */
static boed_status ask_contrastive(const boed_question *question, boed_score *contrast) {
    *contrast = (boed_score){.size = sizeof(*contrast)};
    const boed_status status = question->ask(question, "contrastive", NULL, contrast);
    contrast->isolation = isnan(contrast->isolation) ? 1 : ramp(contrast->isolation, 0, 1);
    return status;
}

/* Mixtures follow curved outputs better than `targeted`'s one normal density does, which matters
 * where its contrasts are too few. */
static boed_status bound_targets(const boed_question *question, boed_score *score) {
    const boed_host *host = question->host;
    const char *const settings[] = {"runs", host->text(host, "runs"), NULL};
    const boed_status status = question->ask(question, "targeted", settings, score);
    const size_t outputs = question->noise->outputs;
    const bool wanted = question->ranking ? saturation(score) > 0 && outputs <= MANY_OUTPUTS
                                          : !is_tight(score, host->number(host, "tolerance")) &&
                                                outputs <= TOO_MANY_OUTPUTS;
    if (status != BOED_OK || !wanted || question->count < FEWEST_FOR_MIXTURE) {
        return status;
    }
    double fitted = NAN;
    const boed_status more = consult(question, "mixture", NULL, score, &fitted);
    score->eig += saturation(score) * fmax(fitted - score->eig, 0);
    score->eig = question->ranking ? score->eig : within_bounds(score, score->eig);
    return more;
}

static boed_status bound_all(const boed_question *question, boed_score *score) {
    boed_score contrast;
    boed_status status = ask_contrastive(question, &contrast);
    if (status != BOED_OK || question->ranking) {
        return status == BOED_OK ? rank(question, &contrast, score) : status;
    }
    offer_upper(score, (Average){contrast.upper, contrast.upper_se}, contrast.upper_by);
    offer_lower(score, (Average){contrast.lower, contrast.lower_se}, contrast.lower_by);
    status = tighten(question, &contrast, score);
    score->eig = best_estimate(question, &contrast, score);
    return status == BOED_OK ? doubt_estimate(question, score) : status;
}

static boed_status estimate(void *self, const boed_question *question, boed_score *score) {
    (void)self;
    return estimate_projected(question, question->targets ? bound_targets : bound_all, score);
}

BOED_ESTIMATOR(.name = "auto", .summary = "The best bounds of the others, cheapest first",
               .options = options,
               .flags = BOED_HEEDS_TARGETS | BOED_HEEDS_ANY_TARGET | BOED_HEEDS_LIMITS,
               .estimate = estimate, .min_particles = gaussian_min_particles)
