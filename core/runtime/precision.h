/* Asks a model whether it takes its inputs as they are recorded: see BOED_PRECISION. No model run
 * is made, so the answer is the same when every run comes from the store. */
#pragma once

#include "runtime/instance.h"

/* Each adds at most one warning for each input. */

/* About all that the study's priors, ranges and candidates allow. */
void precision_of_study(const Instance *model, Warnings *warnings);
/* About `count` particles, which may lie far closer together than the prior's. */
void precision_of_particles(const Instance *model, const double *values, size_t count,
                            Warnings *warnings);
/* About one experiment. A `step` of 0 is not known. */
void precision_of_design(const Instance *model, const double *design, size_t step,
                         Warnings *warnings);
