/* The rule of Gruhlke, Hanu, Schillings and Wacker: try costlier densities until the bounds meet.
 */
#include "shared/gaussian_fit.h"

static const boed_option options[] = {
    {.name = "tolerance",
     .fallback = "0.1",
     .high = 1e6,
     .help = "The gap between the bounds, in nats, at which to stop"},
    {0}};

/* The estimate is an upper bound, and all that `laplace` spends its runs on is a lower one. */
static boed_status rank(const boed_question *question, double tolerance, boed_score *score) {
    boed_status status = consult(question, "gaussian", NULL, score, &score->eig);
    if (status == BOED_OK && !is_tight(score, tolerance)) {
        const double bounded = isnan(score->upper) ? INFINITY : score->eig;
        status = consult(question, "mixture", NULL, score, &score->eig);
        score->eig = fmin(score->eig, bounded);
    }
    return status;
}

static boed_status estimate(void *self, const boed_question *question, boed_score *score) {
    (void)self;
    const double tolerance = question->host->number(question->host, "tolerance");
    if (question->ranking) {
        return rank(question, tolerance, score);
    }
    static const char *const stages[] = {"gaussian", "laplace", "mixture"};
    for (size_t i = 0; i < sizeof(stages) / sizeof(*stages) && !is_tight(score, tolerance); i++) {
        const boed_status status = consult(question, stages[i], NULL, score, &score->eig);
        if (status != BOED_OK) {
            return status;
        }
    }
    score->eig = isnan(score->upper) ? within_bounds(score, score->eig) : score->upper;
    return BOED_OK;
}

BOED_ESTIMATOR(.name = "cascade",
               .summary =
                   "The paper's rule: gaussian, then laplace, then mixture, until the bounds "
                   "meet",
               .options = options, .flags = BOED_HEEDS_LIMITS, .estimate = estimate,
               .min_particles = gaussian_min_particles)
