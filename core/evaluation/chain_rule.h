/* A model's Jacobian, as samplers see it. */
#pragma once

#include "study/study.h"

/* Turns one run's derivatives of outputs by parameters into those of centers by latents. */
void apply_chain_rule(const Study *study, const double *latents, const boed_prediction *prediction,
                      double *derivatives);
