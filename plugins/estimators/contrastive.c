/* Bounds from every particle's likelihood of every simulated measurement. */
#include "common/linalg.h"
#include "shared/bounds.h"
#include "shared/trials.h"

#include <math.h>

static boed_status estimate(void *self, const boed_question *question, boed_score *score) {
    (void)self;
    const boed_noise *noise = question->noise;
    const size_t count = question->count;
    const size_t draws = affordable_draws((double)(count * count), question->ranking ? 1e5 : 1e7);
    Pool pool = {0};
    Trials trials;
    double *fits = pool_doubles(&pool, count);
    double *lowers = pool_doubles(&pool, count);
    double *uppers = pool_doubles(&pool, count);
    if (!trials_simulate(&trials, &pool, question, draws, NULL)) {
        return pool_finish(&pool, question->host, BOED_OK);
    }
    for (size_t t = 0; t < count * draws; t++) {
        const size_t j = t / draws;
        noise->log_likelihood(noise, trials.observed + t * noise->outputs, trials.predictions,
                              count, fits);
        const double own = fits[j];
        fits[j] = -INFINITY;
        const double odds = log_sum_exp(fits, count) - own;
        lowers[j] += (log((double)count) - log1p(exp(odds))) / (double)draws;
        uppers[j] += (log((double)count - 1) - odds) / (double)draws;
    }
    const Average lower = average(lowers, count);
    offer_lower(score, lower, NULL);
    offer_upper(score, average(uppers, count), NULL);
    score->eig = lower.value;
    return pool_finish(&pool, question->host, BOED_OK);
}

BOED_ESTIMATOR(.name = "contrastive",
               .summary = "Bounds from all pairs of particles; any noise, gains up to log J",
               .estimate = estimate)
