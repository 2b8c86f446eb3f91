#include "replicates.h"

/* They are saved with the sampler's state, so they should be quick to write. */
enum { MOST_BYTES = 4 << 20 };

bool replicates_init(Replicates *replicates, Arena *arena, size_t particles, size_t outputs) {
    const size_t stride = particles * outputs;
    const size_t fitting = 1 + MOST_BYTES / (stride * sizeof(boed_prediction));
    const size_t capacity = fitting < MOST_REPLICATES ? fitting : MOST_REPLICATES;
    *replicates =
        (Replicates){.capacity = capacity,
                     .stride = stride,
                     .predictions = arena_take(arena, capacity * stride, sizeof(boed_prediction))};
    return !arena->failed;
}

boed_status replicates_predict(Replicates *replicates, const boed_data *data,
                               const Population *population, const boed_prediction **predictions) {
    const size_t input = data->same_as[data->rows - 1];
    size_t slot = 0;
    while (slot < replicates->count && replicates->inputs[slot] != input)
        slot++;
    if (slot == replicates->count) {
        /* When full, replace the newest: dropping the oldest would lose all of a long cycle. */
        if (slot == replicates->capacity)
            replicates->count = --slot;
        const boed_status status =
            data->predict(data, data->rows - 1, population->latents, population->count,
                          replicates->predictions + slot * replicates->stride);
        if (status != BOED_OK)
            return status;
        replicates->inputs[replicates->count++] = input;
    }
    *predictions = replicates->predictions + slot * replicates->stride;
    return BOED_OK;
}
