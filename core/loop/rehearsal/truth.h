/* Measurements made up from the model, its noise and true parameters. */
#pragma once

#include "loop/rehearsal/rehearsal.h"

typedef struct {
    Source source;
    double *values; /* The study's, with those that it leaves out drawn from the prior. */
    size_t draws;
} Truth;

void truth_init(Truth *self, const Study *study);
void truth_clear(Truth *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Truth, truth_clear)

/* One noisy measurement in the user's units, from a run that did not fail. */
void simulate_measurement(const Campaign *campaign, const boed_prediction *prediction,
                          boed_stream stream, uint64_t row, double *observed);
