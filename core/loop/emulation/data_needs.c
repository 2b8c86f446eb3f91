#include "loop/emulation/data_needs.h"

#include "loop/emulation/other_fits.h"

enum { TESTS = 64, OTHERS = 48, FEW_TESTS = 16 };

/* How far the emulator's error may move the posterior along any direction, in its sds. */
static const double ALLOWED_SHIFT = 0.12;
/* The share of the particles that may be on the wrong side of a region of failures. */
static const double ALLOWED_DOUBT = 0.02;

/* Errors at the measured designs, in noise sds, make a vector, and the posterior moves by no more
 * than its length. That is shared among the directions that the data inform. */
static double directions(const Campaign *campaign, const MeasuredInputs *inputs) {
    double distinct = 0;
    for (size_t i = 0; i < inputs->count * inputs->outputs; i++) {
        distinct += inputs->repeats[i] > 0;
    }
    return fmin(distinct, (double)campaign->study->prior.count);
}

bool data_needs_add(Campaign *campaign, GPtrArray *needs, GError **error) {
    g_auto(MeasuredInputs) inputs = measured_inputs(campaign);
    campaign->posterior_error = 0;
    if (inputs.count == 0) {
        return true;
    }
    if (!measured_inputs_thin(&inputs, campaign, error)) {
        return false;
    }
    Need *need = need_of_ensemble(NEED_POSTERIOR, campaign, inputs.count, TESTS, OTHERS);
    g_ptr_array_add(needs, need);
    for (size_t i = 0; i < inputs.count; i++) {
        need_place(need, i * need->particles, need->particles, inputs.rows[i]->design,
                   inputs.rows[i]->step);
    }
    if (!need_guess(need, error)) {
        return false;
    }
    const double allowed = ALLOWED_SHIFT * sqrt(directions(campaign, &inputs));
    for (size_t i = 0; i < need_points(need) * need->outputs; i++) {
        const size_t member = i / need->outputs / need->particles;
        need->weights[i] = sqrt(inputs.repeats[member * need->outputs + i % need->outputs]) /
                           (allowed * need->guesses[i].noise);
    }
    need->failure_weight = 1 / ALLOWED_DOUBT;
    campaign->posterior_error = ALLOWED_SHIFT * need_shortfall(need);
    return other_fits_add(campaign, &inputs, need, needs, error);
}

bool data_needs_add_noise(const Campaign *campaign, GError **error) {
    const Outputs *outputs = &campaign->study->outputs;
    g_auto(MeasuredInputs) inputs = measured_inputs(campaign);
    g_autoptr(Need) need = need_of_ensemble(NEED_POSTERIOR, campaign, 1, FEW_TESTS, 0);
    g_autofree double *sds = g_new(double, outputs->count);
    /* Unlike noise, the error is much the same in many rows, and does not average away. */
    const double sharing = sqrt(inputs.total / directions(campaign, &inputs));
    for (size_t i = 0; i < inputs.count; i++) {
        const Row *row = inputs.rows[i];
        need_place(need, 0, need->particles, row->design, row->step);
        if (!need_guess(need, error)) {
            return false;
        }
        for (size_t k = 0; k < outputs->count; k++) {
            sds[k] = 0;
            for (size_t j = 0; j < need->particles; j++) {
                sds[k] += sharing / (double)need->particles *
                          need->guesses[j * need->outputs + outputs->each[k].position].error;
            }
        }
        emulation_add_noise(campaign->emulation, row->design, row->step, sds);
    }
    return true;
}
