/* A model's Jacobian, as samplers see it. */
#pragma once

#include "study/study.h"

/* From one run's `jacobian`, in the signature's terms, fills the `derivatives` of its measured
 * outputs' centers by the latents. */
void apply_chain_rule(const Study *study, const double *latents, const boed_prediction *prediction,
                      const double *jacobian, double *derivatives);
