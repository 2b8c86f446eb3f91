#include "loop/posterior/residuals.h"

#include "probability/residual.h"

#include <math.h>

enum { PARTICLES = 16 };

/* In nats: well above rounding, and too little to move a posterior. */
static const double NOTABLE_CHANGE = 0.01;

/* Each input's predictions are at the first row that has it. */
static bool predict_rows(const Measurements *measurements, Ensemble *ensemble, size_t count,
                         boed_prediction *predictions, GError **error) {
    g_autofree PredictionRequest *requests = g_new(PredictionRequest, ensemble->rows + 1);
    size_t inputs = 0;
    for (size_t i = 0; i < ensemble->rows; i++) {
        const Row *row = measurements_row(measurements, i);
        if (measurements->data.same_as[i] == i) {
            requests[inputs++] =
                (PredictionRequest){.design = row->design,
                                    .step = row->step,
                                    .latents = ensemble->latents,
                                    .parameters = ensemble->values,
                                    .count = count,
                                    .predictions = predictions + i * count * ensemble->outputs,
                                    .tally = &ensemble->tally};
        }
    }
    return predictor_predict(measurements->predictor, PURPOSE_POSTERIOR, requests, inputs, SIZE_MAX,
                             error);
}

static void check_repeats(const double *now, size_t count, Ensemble *ensemble) {
    for (size_t i = 0; i < count; i++) {
        const double before = ensemble->log_likelihoods[i];
        if (isfinite(now[i]) && fabs(now[i] - before) > NOTABLE_CHANGE + 1e-9 * fabs(before)) {
            warnings_add(ensemble->warnings, "repeats",
                         "The model gave two answers for one input (log likelihoods %.6g and "
                         "%.6g), so these results are unsound. Fix its random seed and leave the "
                         "noise to [outputs]; or, if it has changed, delete the study's .boed "
                         "folder. boed check STUDY looks further.",
                         before, now[i]);
        }
    }
}

bool residuals_find(const Measurements *measurements, Ensemble *ensemble, GError **error) {
    const boed_data *data = &measurements->data;
    const size_t count = MIN(ensemble->count, PARTICLES);
    const size_t outputs = ensemble->outputs;
    g_autofree boed_prediction *predictions =
        g_new(boed_prediction, ensemble->rows * count * outputs + 1);
    if (!predict_rows(measurements, ensemble, count, predictions, error)) {
        return false;
    }
    double sums[PARTICLES] = {0};
    for (size_t row = 0; row < ensemble->rows; row++) {
        const boed_prediction *own = predictions + data->same_as[row] * count * outputs;
        const double *observed = data->observed + row * outputs;
        const boed_side *sides = boed_row_sides(data, row);
        for (size_t i = 0; i < outputs; i++) {
            ensemble->residuals[row * outputs + i] =
                isnan(observed[i]) ? NAN
                : sides && sides[i]
                    ? noise_censored_residual(data->noise, i, observed[i], sides[i], own, count)
                    : noise_residual(data->noise, i, observed[i], own, count);
        }
        double terms[PARTICLES];
        data->noise->sided_log_likelihood(data->noise, observed, sides, own, count, terms);
        for (size_t i = 0; i < count; i++) {
            sums[i] += terms[i];
        }
    }
    check_repeats(sums, count, ensemble);
    return true;
}
