/* Counter-based random numbers: each is a pure function of its stream, row and position. */
#pragma once

#include <boed/host.h>

/* Values are part of every result: never renumber them. */
typedef enum {
    STREAM_SAMPLER = 1,
    STREAM_OPTIMIZER = 2,
    STREAM_RANKING = 3,
    STREAM_SCORING = 4,
    STREAM_TRUTH = 5,
    STREAM_MEASUREMENT = 6,
    STREAM_DISPLAY = 7,
    STREAM_EMULATOR = 20,
} StreamPurpose;

boed_stream random_stream(uint64_t seed, StreamPurpose purpose, size_t step);
void random_uniform(boed_stream stream, uint64_t row, double *values, size_t count);
void random_normal(boed_stream stream, uint64_t row, double *values, size_t count);
