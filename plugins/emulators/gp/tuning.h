/* Finds the kernel for a sample. The numbers of each form are fitted by marginal likelihood, and
 * the form wins that best predicts each run from the others. */
#ifndef BOED_GP_TUNING_H
#define BOED_GP_TUNING_H

#include "process.h"

/* False if memory ran out. Call it between blas_begin and blas_end. */
bool tune(const Sample *sample, const boed_host *host, Kernel *best);

#endif
