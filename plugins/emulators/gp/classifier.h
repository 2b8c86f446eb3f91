/* Learns where runs fail: a process that is positive there, and negative where they work. Only its
 * signs are seen, so expectation propagation stands a noisy value in for each. */
#ifndef BOED_GP_CLASSIFIER_H
#define BOED_GP_CLASSIFIER_H

#include "process.h"

/* Conditions a process on a sample of failures, with the best of a few kernels, or else with the
 * `known` one. False if none fits. Call it between blas_begin and blas_end. */
bool classify(Process *process, const Kernel *known);

#endif
