/* Measurements made up from the model, its noise and true parameters. */
#pragma once

#include "loop/rehearsal/rehearsal.h"

typedef struct {
    Source source;
    /* The study's parameters, with those that it leaves out drawn from the prior; and after
     * truth_derive, the derived quantities. */
    double *values;
    size_t draws;
} Truth;

void truth_init(Truth *self, const Study *study);
bool truth_derive(Truth *self, const Campaign *campaign, GError **error);
void truth_clear(Truth *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Truth, truth_clear)

/* One noisy measurement in the user's units, from a run that did not fail. */
void simulate_measurement(const Campaign *campaign, const boed_prediction *prediction,
                          boed_stream stream, uint64_t row, double *observed);
