/* A host with one thread and no user, for code that only loops through it. */
#pragma once

#include <boed/host.h>

static inline void in_turn(size_t count, size_t workers, void (*body)(void *, size_t, size_t),
                           void *context) {
    (void)workers;
    for (size_t i = 0; i < count; i++) {
        body(context, i, 0);
    }
}

static inline bool never(const boed_host *host) {
    (void)host;
    return false;
}

static inline void ignore_progress(const boed_host *host, double fraction) {
    (void)host;
    (void)fraction;
}

static const boed_host PLAIN_HOST = {
    .threads = 1, .parallel = in_turn, .cancelled = never, .progress = ignore_progress};
