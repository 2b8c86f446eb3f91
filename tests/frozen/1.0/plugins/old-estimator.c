/* The gain of a linear model with one output, and the bounds of another estimator. */
#include <boed/estimator.h>
#include <math.h>

static boed_status accept(void *self, const boed_host *host, const boed_noise *noise) {
    (void)self;
    const bool plain = noise->outputs == 1 && noise->constant && noise->families[0] == BOED_NORMAL;
    return plain ? BOED_OK : boed_refuse(host, NULL, "old-estimator needs one normal output");
}

static boed_status estimate(void *self, const boed_question *question, boed_score *score) {
    (void)self;
    double mean = 0, square = 0;
    for (size_t i = 0; i < question->count; i++) {
        const double signal = question->predictions[i].center / question->predictions[i].scale;
        mean += signal / (double)question->count;
        square += signal * signal / (double)question->count;
    }
    const boed_status status =
        question->ranking ? BOED_OK : question->ask(question, "contrastive", NULL, score);
    score->eig = 0.5 * log1p(square - mean * mean);
    return status;
}

BOED_ESTIMATOR(.name = "old-estimator", .summary = "Signal to noise", .estimate = estimate,
               .accept = accept)
