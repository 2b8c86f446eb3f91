#include "equal_measurements.h"

#include <stdlib.h>
#include <string.h>

static int compare_measurements(const void *left, const void *right, void *context) {
    const Measurements *measurements = context;
    const size_t outputs = measurements->noise->outputs;
    return memcmp(measurements->observed + *(const size_t *)left * outputs,
                  measurements->observed + *(const size_t *)right * outputs,
                  outputs * sizeof(double));
}

bool equal_measurements_find(EqualMeasurements *self, Arena *arena, const Subset *subset) {
    void *measurements = (void *)subset->measurements;
    const size_t count = subset->count * subset->measurements->draws;
    *self = (EqualMeasurements){.groups = 1,
                                .order = arena_take(arena, count, sizeof(size_t)),
                                .starts = arena_take(arena, count + 1, sizeof(size_t))};
    if (arena->failed) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        self->order[i] = subset->first * subset->measurements->draws + i;
    }
    qsort_r(self->order, count, sizeof(size_t), compare_measurements, measurements);
    for (size_t i = 1; i < count; i++) {
        if (compare_measurements(&self->order[i - 1], &self->order[i], measurements) != 0) {
            self->starts[self->groups++] = i;
        }
    }
    self->starts[self->groups] = count;
    return true;
}
