/* Limited-memory BFGS, over a kernel's numbers. */
#ifndef BOED_GP_MINIMIZE_H
#define BOED_GP_MINIMIZE_H

#include "evidence.h"

/* Moves `numbers` downhill until steps gain little, trying at most `tries` points or until the host
 * is cancelled. Returns their cost, which is infinite if the start was unusable. */
double minimize(Evidence *evidence, double *numbers, size_t tries, const boed_host *host);

#endif
