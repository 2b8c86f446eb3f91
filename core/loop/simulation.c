#include "loop/simulation.h"

#include "runtime/random.h"

#include <math.h>

enum { MOST_DRAWS = 100 };

/* Returns whether anything was left to draw. */
static bool draw_truth(Simulation *self, const Study *study) {
    const size_t count = study->prior.count;
    g_autofree double *latents = g_new(double, count);
    random_normal(random_stream(study->seed, STREAM_TRUTH, 0), self->draws++, latents, count);
    prior_map(&study->prior, latents, 1, self->truth);
    size_t given = 0;
    for (size_t p = 0; p < count; p++) {
        if (!isnan(study->truth[p])) {
            self->truth[p] = study->truth[p];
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
        observed[i] = outputs_is_logarithmic(outputs, i) ? exp(observed[i]) : observed[i];
    }
}

/* Parameters at which the model fails count as impossible, so such a truth is drawn again. Once
 * data have come from it, that is too late. */
static bool measure(Source *source, Campaign *campaign, const double *design, size_t step,
                    double *observed, GError **error) {
    Simulation *self = (Simulation *)source;
    const Study *study = campaign->study;
    g_autofree boed_prediction *prediction = g_new(boed_prediction, study->outputs.count);
    g_auto(Tally) tally = {0};
    const Runs runs = {design, step, self->truth, 1, prediction, NULL, &tally};
    do {
        if (!simulator_run(campaign->runtime->simulator, &runs, 1, 1, error)) {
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

void simulation_init(Simulation *self, const Study *study) {
    *self =
        (Simulation){.source = {.measure = measure}, .truth = g_new(double, study->prior.count)};
    draw_truth(self, study);
}

void simulation_clear(Simulation *self) {
    g_clear_pointer(&self->truth, g_free);
}
