#include "evaluation/chain_rule.h"

#include <math.h>

void apply_chain_rule(const Study *study, const double *latents, const boed_prediction *prediction,
                      const double *jacobian, double *derivatives) {
    static const double STEP = 1e-5;
    const Prior *prior = &study->prior;
    const size_t count = prior->count;
    g_autofree double *slopes = g_new(double, count);
    prior_scores(prior, latents, slopes);
    for (size_t p = 0; p < count; p++) {
        slopes[p] =
            (prior_value(prior, p, slopes[p] + STEP) - prior_value(prior, p, slopes[p] - STEP)) /
            (2 * STEP);
    }
    for (size_t output = 0; output < study->outputs.count; output++) {
        double *row = derivatives + output * count;
        const double *given =
            jacobian + study->outputs.each[output].position * study->signature.parameters;
        const bool logarithmic = outputs_is_logarithmic(&study->outputs, output);
        for (size_t p = 0; p < count; p++) {
            row[p] = given[prior->positions[p]] *
                     (slopes[p] * (logarithmic ? exp(-prediction[output].center) : 1));
        }
        /* The factor is lower triangular, so each entry needs only those from it onwards. */
        for (size_t latent = 0; prior->factor && latent < count; latent++) {
            double sum = 0;
            for (size_t p = latent; p < count; p++) {
                sum += row[p] * prior->factor[p * count + latent];
            }
            row[latent] = sum;
        }
    }
}
