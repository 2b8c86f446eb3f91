/* Measurements made up from the model, its noise and true parameters. */
#pragma once

#include "loop/trial.h"

typedef struct {
    Source source;
    double *truth; /* The study's, with those that it leaves out drawn from the prior. */
    size_t draws;
} Simulation;

void simulation_init(Simulation *self, const Study *study);
void simulation_clear(Simulation *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Simulation, simulation_clear)

/* One noisy measurement in the user's units, from a run that did not fail. */
void simulate_measurement(const Campaign *campaign, const boed_prediction *prediction,
                          boed_stream stream, uint64_t row, double *observed);
