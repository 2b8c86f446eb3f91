#include "loop/predictive.h"

#include "runtime/random.h"

#include <math.h>

/* Every design gets the same noise, so that bands are smooth. Each draw is paired with its mirror
 * image, so that symmetric noise leaves the mean alone. */
static void add_measured(const Campaign *campaign, const PredictiveRequest *request,
                         const boed_prediction *predictions, Predicted *predicted) {
    const Outputs *outputs = &campaign->study->outputs;
    const boed_noise *noise = campaign->posterior->measurements->data.noise;
    const boed_stream stream = random_stream(campaign->study->seed, STREAM_DISPLAY, 0);
    const size_t width = outputs->count, shown = MIN(width, request->outputs);
    const size_t pairs = MAX(request->draws / 2 / request->particles, 1) * request->particles;
    g_autofree double *uniforms = g_new(double, width);
    g_autofree double *observed = g_new(double, width);
    g_autofree double *values = g_new(double, 2 * pairs * shown);
    for (size_t i = 0; i < 2 * pairs; i++) {
        if (i % 2 == 0) {
            random_uniform(stream, i / 2, uniforms, width);
        }
        for (size_t k = 0; k < width; k++) {
            uniforms[k] = 1 - uniforms[k];
        }
        noise->simulate(noise, predictions + i / 2 % request->particles * width, uniforms,
                        observed);
        for (size_t k = 0; k < shown; k++) {
            values[i * shown + k] = output_user_value(&outputs->each[k], observed[k]);
        }
    }
    for (size_t k = 0; k < shown && outputs->each[k].position < request->outputs; k++) {
        predicted[outputs->each[k].position].measured = summary_of(values + k, 2 * pairs, shown);
    }
}

static void add_model(const Campaign *campaign, const PredictiveRequest *request,
                      const boed_prediction *predictions, size_t k, Predicted *predicted) {
    const Outputs *outputs = &campaign->study->outputs;
    const Output *output = &outputs->each[k];
    g_autofree double *values = g_new(double, request->particles + 1);
    for (size_t i = 0; i < request->particles; i++) {
        const boed_prediction *run = &predictions[i * outputs->count + k];
        const bool counted = request->as_counts && output->family == BOED_BINOMIAL;
        values[i] =
            output->logarithmic ? exp(run->center) : run->center * (counted ? run->shape : 1);
    }
    predicted[output->position].model = summary_of(values, request->particles, 1);
}

void predictive_from(const Campaign *campaign, const PredictiveRequest *request,
                     const boed_prediction *predictions, Predicted *predicted) {
    const Outputs *outputs = &campaign->study->outputs;
    for (size_t k = 0; k < request->outputs; k++) {
        predicted[k].model = predicted[k].measured = summary_of(NULL, 0, 1);
    }
    if (request->particles == 0) {
        return;
    }
    add_measured(campaign, request, predictions, predicted);
    for (size_t k = 0; k < outputs->count && outputs->each[k].position < request->outputs; k++) {
        add_model(campaign, request, predictions, k, predicted);
    }
}

bool predictive_find(Campaign *campaign, Purpose purpose, const PredictiveRequest *request,
                     Predicted *predicted, Tally *tally, GError **error) {
    const Outputs *outputs = &campaign->study->outputs;
    const size_t count = request->particles;
    g_autofree boed_prediction *predictions = g_new(boed_prediction, count * outputs->count + 1);
    g_autofree double *values = g_new(double, count * outputs->model_count + 1);
    const PredictionRequest runs = {.design = request->design,
                                    .step = request->step,
                                    .count = count,
                                    .latents = campaign->ensemble->latents,
                                    .parameters = campaign->ensemble->values,
                                    .predictions = predictions,
                                    .outputs = values,
                                    .tally = tally};
    if (!predictor_predict(campaign->predictor, purpose, &runs, 1, count, error)) {
        return false;
    }
    predictive_from(campaign, request, predictions, predicted);
    /* The model's values stand even where their noise is impossible, as lognormal noise is at 0. */
    for (size_t position = 0, k = 0; position < request->outputs; position++) {
        const bool measured = k < outputs->count && outputs->each[k].position == position;
        if (!(measured && request->as_counts && outputs->each[k].family == BOED_BINOMIAL)) {
            predicted[position].model = summary_of(values + position, count, outputs->model_count);
        }
        k += measured;
    }
    return true;
}
