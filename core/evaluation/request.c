#include "evaluation/request.h"

GBytes *input_key(const Runtime *runtime, const double *design, size_t step) {
    const size_t count = runtime->study->space.count;
    double *key = g_new(double, count + 1);
    for (size_t i = 0; i < count; i++) {
        key[i] = design[i] + 0.0; /* Turns -0 into 0. */
    }
    key[count] = runtime->model->uses_step ? (double)step : 0;
    return g_bytes_new_take(key, (count + 1) * sizeof(double));
}
