/* The outputs' noise, as plugins see it. */
#pragma once

#include "probability/outputs.h"

/* The noise of `copies` experiments taken together. Free it with noise_free. */
boed_noise *noise_new(const Outputs *outputs, size_t copies);
/* The same where the particles' scales may differ, whatever `outputs` say. */
boed_noise *noise_new_varying(const Outputs *outputs, size_t copies);
/* A batch's correlation would be a huge matrix. Where a change of variable can make its outputs
 * independent, noise_new gives the noise of those, and predictions must go through
 * noise_decorrelate. For other noise that does nothing. */
bool noise_decorrelates(const Outputs *outputs, size_t copies);
void noise_decorrelate(const boed_noise *noise, boed_prediction *predictions, size_t count);
void noise_free(boed_noise *noise);
/* The greatest log likelihood that any run could give a measurement at the design where
 * `prediction` (a run that did not fail) was made; infinity if there is no such limit. */
double noise_ceiling(const boed_noise *noise, const double *observed, const boed_side *sides,
                     const boed_prediction *prediction);
