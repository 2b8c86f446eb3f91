/* The process's threads, behind the host's parallel loop. */
#pragma once

#include <stddef.h>

typedef void (*LoopBody)(void *context, size_t index, size_t worker);

/* The cores that this process may use. */
size_t pool_cores(void);
/* The threads of a loop that asks for none in particular; never more than the cores. */
size_t pool_threads(void);
void pool_set_threads(size_t threads);

/* See boed_host's `parallel`. */
void pool_loop(size_t count, size_t workers, LoopBody body, void *context);
