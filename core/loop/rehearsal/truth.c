#include "loop/rehearsal/truth.h"

#include "runtime/random.h"

#include <math.h>

enum { MOST_DRAWS = 100 };

/* Returns whether anything was left to draw. */
static bool draw_truth(Truth *self, const Study *study) {
    const size_t count = study->prior.count;
    g_autofree double *latents = g_new(double, count);
    random_normal(random_stream(study->seed, STREAM_TRUTH, 0), self->draws++, latents, count);
    prior_map(&study->prior, latents, 1, self->values);
    size_t given = 0;
    for (size_t p = 0; p < count; p++) {
        if (!isnan(study->truth[p])) {
            self->values[p] = study->truth[p];
            given++;
        }
    }
    return given < count;
}

void simulate_measurement(const Campaign *campaign, const boed_prediction *prediction,
                          boed_stream stream, uint64_t row, double *observed) {
    const Outputs *outputs = &campaign->study->outputs;
    const boed_noise *noise = campaign->posterior->measurements->data.noise;
    g_autofree double *uniforms = g_new(double, outputs->count);
    random_uniform(stream, row, uniforms, outputs->count);
    noise->simulate(noise, prediction, uniforms, observed);
    for (size_t i = 0; i < outputs->count; i++) {
        observed[i] = output_user_value(&outputs->each[i], observed[i]);
    }
}

/* Parameters at which the model fails count as impossible, so such a truth is drawn again. Once
 * data have come from it, that is too late. */
static bool measure(Source *source, Campaign *campaign, const double *design, size_t step,
                    double *observed, G_GNUC_UNUSED boed_side *sides, GError **error) {
    Truth *self = (Truth *)source;
    const Study *study = campaign->study;
    g_autofree boed_prediction *prediction = g_new(boed_prediction, study->outputs.count);
    g_auto(Tally) tally = {0};
    const PredictionRequest request = {.design = design,
                                       .step = step,
                                       .count = 1,
                                       .parameters = self->values,
                                       .predictions = prediction,
                                       .tally = &tally};
    if (study->overruled_truth) {
        warnings_add(campaign->warnings, "fixed truth",
                     "%s: [truth] gives %s another value than its fixed() one. The measurements "
                     "are simulated with the fixed value.",
                     study->overruled_truth->place, study->overruled_truth->key);
    }
    do {
        if (!predictor_predict(campaign->predictor, PURPOSE_TRUTH, &request, 1, 1, error)) {
            return false;
        }
        if (!isnan(prediction->center)) {
            simulate_measurement(campaign, prediction,
                                 random_stream(study->seed, STREAM_MEASUREMENT, step), 0, observed);
            return true;
        }
    } while (step == 1 && self->draws < MOST_DRAWS && draw_truth(self, study));

    if (step == 1) {
        return fault(error, BOED_FAILED,
                     "the model fails at the true parameters; give others in [truth]. It ran at %s",
                     tally.first_failure);
    }
    warnings_add(
        campaign->warnings, "failed truth",
        "Experiment %zu measured nothing, because the model failed at the true parameters. "
        "Mend the model, or give others in [truth]. It ran at %s",
        step, tally.first_failure);
    for (size_t i = 0; i < study->outputs.count; i++) {
        observed[i] = NAN;
    }
    return true;
}

void truth_init(Truth *self, const Study *study) {
    *self =
        (Truth){.source = {.measure = measure}, .values = g_new(double, study_quantities(study))};
    draw_truth(self, study);
}

bool truth_derive(Truth *self, const Campaign *campaign, GError **error) {
    const Study *study = campaign->study;
    g_autoptr(DerivedValues) derived = derived_values_new(campaign->predictor, NULL, self->values,
                                                          1, dataset_next_step(campaign->data));
    const bool done = derived_values_find(derived, NULL, 1, error);
    memcpy(self->values + study->prior.count, derived->values,
           study->derived.count * sizeof(double));
    return done;
}

void truth_clear(Truth *self) {
    g_clear_pointer(&self->values, g_free);
}
