/* The distinct designs that have been measured, each with its step if the model reads that. */
#pragma once

#include "loop/campaign.h"

typedef struct {
    size_t count, outputs;
    const Row **rows; /* The first with each. */
    /* count x the model's outputs: how many measurements of each it stands for. */
    double *repeats;
    double total; /* Of those. */
} MeasuredInputs;

MeasuredInputs measured_inputs(const Campaign *campaign);
void measured_inputs_clear(MeasuredInputs *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(MeasuredInputs, measured_inputs_clear)

/* Keeps a few dozen at most: those where the emulator is worst, and some that stand for the rest.
 */
bool measured_inputs_thin(MeasuredInputs *self, const Campaign *campaign, GError **error);
