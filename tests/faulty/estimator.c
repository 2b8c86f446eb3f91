/* The Gaussian upper bound for independent normal noise of constant size: each output's
 * log(1 + variance / noise) / 2, added up. With one output and a linear model it is the gain. */
#include "fault.h"

#include <boed/estimator.h>
#include <math.h>

static double variance_of(const boed_question *question, size_t output) {
    const size_t outputs = question->noise->outputs;
    double mean = 0, squares = 0;
    for (size_t i = 0; i < question->count; i++) {
        const double gap = question->predictions[i * outputs + output].center - mean;
        mean += gap / (double)(i + 1);
        squares += gap * gap * (double)i / (double)(i + 1);
    }
    return squares / (double)question->count;
}

static double noise_variance(const boed_question *question, size_t output) {
    const double sd = question->predictions[output].scale;
    return sd * sd + (has("fixed-jitter") ? 1e-6 : 0);
}

/* The mean of further runs at fresh prior draws, some of which may fail. */
static boed_status mean_of_more(const boed_question *question, double *mean) {
    enum { RUNS = 16, MOST = 4 };
    double latents[RUNS * MOST];
    boed_prediction predictions[RUNS * MOST];
    question->host->normal(question->stream, 1, latents, RUNS * question->parameters);
    const boed_status status = question->predict(question, latents, RUNS, predictions);
    for (size_t i = 0; status == BOED_OK && i < RUNS; i++) {
        *mean += predictions[i * question->noise->outputs].center / RUNS;
    }
    return status;
}

static boed_status estimate(void *self, const boed_question *question, boed_score *score) {
    (void)self;
    static double calls;
    double gain = has("constant-left-over") ? 0.12 : has("keeps-state") ? 1e-6 * calls++ : 0;
    for (size_t i = 0; i < question->noise->outputs; i++) {
        gain += log1p(variance_of(question, i) / noise_variance(question, i)) / 2;
    }
    double more = 0, luck = 0;
    const boed_status status = has("trusts-every-run") ? mean_of_more(question, &more) : BOED_OK;
    question->host->normal(question->stream, 0, &luck, 1);
    gain += 0 * more + (has("overconfident") ? 0.02 * luck : 0);
    gain *= has("halved") ? 0.5 : has("heeds-no-data") && !question->from_prior ? 0.3 : 1;

    score->eig = has("no-ranking") && question->ranking ? 0 : gain;
    score->upper = gain;
    score->upper_se = has("overconfident") ? 1e-4 : 1 / sqrt(2 * (double)question->count);
    if (has("approximation-as-bound") && question->noise->outputs == 1) {
        score->lower = gain;
        score->lower_se = score->upper_se;
    }
    return status;
}

static boed_status accept(void *self, const boed_host *host, const boed_noise *noise) {
    (void)self;
    bool simple = noise->constant && (has("ignores-correlation") || !noise->correlation);
    for (size_t i = 0; i < noise->outputs; i++) {
        simple &= noise->families[i] == BOED_NORMAL;
    }
    return simple ? BOED_OK : boed_refuse(host, NULL, "it needs plain normal noise");
}

BOED_ESTIMATOR(.name = NAME, .summary = "An upper bound alone", .estimate = estimate,
               .accept = accept)
