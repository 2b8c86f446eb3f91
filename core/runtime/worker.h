/* Worker processes, which let a model with global state run in parallel. */
#pragma once

#include "runtime/child.h"
#include "runtime/task.h"

#define WORKER_COMMAND "internal-worker"

/* Has `process` make the runs, and starts it if need be. A run that ends it is a failed run. */
bool worker_perform(Child *process, const Plugin *plugin, const Study *study,
                    const Request *request, Reply *reply, GError **error);
