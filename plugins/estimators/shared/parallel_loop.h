/* Long loops that use every thread, report progress and stop when the user asks. */
#ifndef BOED_ESTIMATORS_PARALLEL_LOOP_H
#define BOED_ESTIMATORS_PARALLEL_LOOP_H

#include <boed/host.h>

typedef void (*LoopBody)(void *context, size_t index, size_t worker);

/* As the host's `parallel`, with `worker` below `host->threads`. `cost` is roughly the nanoseconds
 * that one index takes; it decides how the work is spread, and so changes no result. */
boed_status parallel_loop(const boed_host *host, size_t count, double cost, LoopBody body,
                          void *context);

#endif
