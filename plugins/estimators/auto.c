/* The best bounds of the other estimators, cheapest first. */
#include "shared/gaussian_fit.h"

/* Isolations. Below the first the contrastive estimate ranks designs well; above the
 * second it says little more than that the gain is large. */
static const double SOME_ISOLATION = 0.25, FULL_ISOLATION = 0.75;
static const double FIT_ERROR = 0.1;
/* Runs are spent only on a gap of so many tolerances. */
static const double WORTH_RUNS = 2.5;
enum { FEWEST_FOR_MIXTURE = 64 };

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

static boed_status rank(const boed_question *question, const boed_score *contrast,
                        boed_score *score) {
    score->eig = contrast->eig;
    if (saturation(contrast) == 0) {
        return BOED_OK;
    }
    double gaussian = NAN;
    double mixture = NAN;
    boed_status status = consult(question, "gaussian", NULL, score, &gaussian);
    if (status == BOED_OK && question->count >= FEWEST_FOR_MIXTURE) {
        status = consult(question, "mixture", NULL, score, &mixture);
    }
    const double upper = fmin(fmin(gaussian, mixture), contrast->upper);
    score->eig += saturation(contrast) * fmax(upper - score->eig, 0);
    return status;
}

static boed_status spend_runs(const boed_question *question, boed_score *score) {
    const boed_host *host = question->host;
    char runs[32];
    (void)snprintf(runs, sizeof(runs), "%.0f",
                   floor(host->number(host, "runs") * (double)question->count));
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
    if (status == BOED_OK && !is_tight(score, tolerance)) {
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

/* It is about all the parameters, whatever the targets. Where a replacement of `contrastive` gives
 * no isolation, its estimate may be at its ceiling, so the fitted densities must be heard. */
static boed_status ask_contrastive(const boed_question *question, boed_score *contrast) {
    *contrast = (boed_score){.size = sizeof(*contrast)};
    const boed_status status = question->ask_about_all(question, "contrastive", NULL, contrast);
    contrast->isolation = isnan(contrast->isolation) ? 1 : ramp(contrast->isolation, 0, 1);
    return status;
}

static boed_status estimate(void *self, const boed_question *question, boed_score *score) {
    (void)self;
    if (question->targets && question->ranking) {
        return consult(question, "mixture", NULL, score, &score->eig);
    }
    boed_score contrast;
    boed_status status = ask_contrastive(question, &contrast);
    if (status != BOED_OK || question->ranking) {
        return status == BOED_OK ? rank(question, &contrast, score) : status;
    }
    offer_upper(score, (Average){contrast.upper, contrast.upper_se}, contrast.upper_by);
    if (question->targets) {
        status = consult(question, "mixture", NULL, score, &score->eig);
        score->eig = within_bounds(score, score->eig);
        return status;
    }
    offer_lower(score, (Average){contrast.lower, contrast.lower_se}, contrast.lower_by);
    status = tighten(question, &contrast, score);
    score->eig = best_estimate(question, &contrast, score);
    return status;
}

BOED_ESTIMATOR(.name = "auto", .summary = "The best bounds of the others, cheapest first",
               .options = options, .flags = BOED_HEEDS_TARGETS, .estimate = estimate,
               .min_particles = gaussian_min_particles)
