#include "loop/emulation/prediction_needs.h"

/* An error may be this share of the predictions' own spread. One that hardly spreads is taken to
 * spread by a part of the noise. */
static const double ALLOWED_SHARE = 0.08, LEAST_SPREAD = 0.2;

static void weigh(Need *need, size_t output) {
    g_autofree double *values = g_new0(double, need->particles);
    size_t count = 0;
    for (size_t j = 0; j < need->particles; j++) {
        values[count] = need->guesses[j * need->outputs + output].value;
        count += need_works(need, j);
    }
    count = MAX(count, 1);
    sort_doubles(values, count);
    const double spread =
        sorted_quantile(values, count, 0.84) / 2 - sorted_quantile(values, count, 0.16) / 2;
    /* Between holding every output to it, and their sum. */
    const double allowed = ALLOWED_SHARE * pow((double)need->outputs, 0.25);
    for (size_t i = output; i < need->particles * need->outputs; i += need->outputs) {
        need->weights[i] = 1 / (allowed * hypot(spread, LEAST_SPREAD * need->guesses[i].noise));
    }
}

bool prediction_needs_add(const Emulation *emulation, GPtrArray *needs, GError **error) {
    static const double ALLOWED_DOUBT = 0.02;
    const size_t variables = emulation->emulator->runtime->study->space.count;
    for (size_t i = 0; i < emulation->asked->len; i++) {
        const Asked *asked = emulation->asked->pdata[i];
        Need *need = need_new(NEED_PREDICTION, emulation->emulator, 1, asked->parameters,
                              asked->count, (asked->count + 1) / 2);
        g_ptr_array_add(needs, need);
        const size_t each = asked->varies ? 1 : asked->count;
        for (size_t j = 0; j < asked->count; j += each) {
            need_place(need, j, each, asked->designs + j * variables, asked->step);
        }
        if (!need_guess(need, error)) {
            return false;
        }
        for (size_t k = 0; k < need->outputs; k++) {
            weigh(need, k);
        }
        need->failure_weight = 1 / ALLOWED_DOUBT;
    }
    return true;
}
