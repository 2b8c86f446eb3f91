/* Chooses runs one after another, each by how much it would lower the weighted variance summed
 * over the whole shortlist. A process's variance does not depend on what a run returns. */
#ifndef BOED_GP_CHOICE_H
#define BOED_GP_CHOICE_H

#include "process.h"

/* Call it between blas_begin and blas_end. */
boed_status choose_runs(const Process *processes, size_t count, const boed_shortlist *shortlist);

#endif
