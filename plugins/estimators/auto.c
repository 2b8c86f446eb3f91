/* The best bounds of the other estimators, cheapest first. */
#include "pairs/contrast.h"
#include "shared/gaussian_fit.h"

/* Contrast isolations. Below the first its lower bound ranks designs well; above the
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

static double saturation(const Contrast *contrast) {
    return ramp(contrast->isolation, SOME_ISOLATION, FULL_ISOLATION);
}

static boed_status rank(const boed_question *question, const Contrast *contrast,
                        boed_score *score) {
    score->eig = contrast->lower.value;
    if (saturation(contrast) == 0) {
        return BOED_OK;
    }
    double gaussian = NAN;
    double mixture = NAN;
    boed_status status = consult(question, "gaussian", NULL, score, &gaussian);
    if (status == BOED_OK && question->count >= FEWEST_FOR_MIXTURE) {
        status = consult(question, "mixture", NULL, score, &mixture);
    }
    const double upper = fmin(fmin(gaussian, mixture), contrast->upper.value);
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

static boed_status tighten(const boed_question *question, const Contrast *contrast,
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

/* The contrastive lower bound is the sharpest estimate, and falls short only on measurements that
 * isolate their particle. A fitted estimate may err by a tenth, so only more is heeded. */
static double best_estimate(const boed_question *question, const Contrast *contrast,
                            const boed_score *score) {
    /* Of a few outputs that fill their space, the density fits closely, and so the upper bound. */
    const size_t outputs = question->noise->outputs;
    const bool upper_is_close = outputs <= 3 && outputs <= question->parameters;
    const double fitted = upper_is_close ? score->upper : (score->lower + score->upper) / 2;
    const double shortfall = fmax(fitted - contrast->lower.value, 0);
    const double plausible = 2 * contrast->isolation / fmax(1 - contrast->isolation, 1e-9);
    return within_bounds(score, contrast->lower.value + ramp(shortfall, FIT_ERROR, 2 * FIT_ERROR) *
                                                            fmin(shortfall, plausible));
}

static boed_status estimate(void *self, const boed_question *question, boed_score *score) {
    (void)self;
    if (question->targets && question->ranking) {
        return consult(question, "mixture", NULL, score, &score->eig);
    }
    Contrast contrast = {0};
    boed_status status = contrast_particles(question, &contrast);
    if (status != BOED_OK || question->ranking) {
        return status == BOED_OK ? rank(question, &contrast, score) : status;
    }
    offer_upper(score, contrast.upper, "contrastive");
    if (question->targets) {
        status = consult(question, "mixture", NULL, score, &score->eig);
        score->eig = within_bounds(score, score->eig);
        return status;
    }
    offer_lower(score, contrast.lower, "contrastive");
    status = tighten(question, &contrast, score);
    score->eig = best_estimate(question, &contrast, score);
    return status;
}

BOED_ESTIMATOR(.name = "auto", .summary = "The best bounds of the others, cheapest first",
               .options = options, .flags = BOED_HEEDS_TARGETS, .estimate = estimate,
               .min_particles = gaussian_min_particles)
