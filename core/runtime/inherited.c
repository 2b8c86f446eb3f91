#include "runtime/inherited.h"

#include <glib.h>
#include <malloc.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/resource.h>

static const size_t MEGABYTE = 1 << 20;

static cpu_set_t first_cores;
static bool knows_cores;

static void note_cores(void) {
    knows_cores = sched_getaffinity(0, sizeof first_cores, &first_cores) == 0;
}

/* This runs before the constructors of shared libraries: muparser brings OpenMP's with it. */
__attribute__((section(".preinit_array"), used)) static void (*const EARLY)(void) = note_cores;

void inherited_restore_cores(void) {
    if (knows_cores) {
        sched_setaffinity(0, sizeof first_cores, &first_cores);
    }
}

static size_t limit_of(unsigned resource) {
    struct rlimit limit;
    const bool is_set = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return is_set ? limit.rlim_cur : SIZE_MAX;
}

/* The C library takes an unlimited stack to mean 2 MB for each further thread. A wide guard keeps a
 * large array from reaching over it into another thread's stack. Both cost only addresses. */
static void size_stacks(size_t memory) {
    pthread_attr_t attributes;
    if (pthread_getattr_default_np(&attributes) != 0) {
        return;
    }
    if (limit_of(RLIMIT_STACK) == SIZE_MAX) {
        const size_t megabytes = CLAMP(memory / MEGABYTE / 128, 8, 256);
        pthread_attr_setstacksize(&attributes, megabytes * MEGABYTE);
    }
    if (memory == SIZE_MAX) {
        pthread_attr_setguardsize(&attributes, 64 * MEGABYTE);
    }
    pthread_setattr_default_np(&attributes);
    pthread_attr_destroy(&attributes);
}

void inherited_settle(void) {
    /* While it is ignored, the kernel throws away the exit codes of children. */
    (void)signal(SIGCHLD, SIG_DFL);
    inherited_restore_cores();
    const size_t memory = MIN(limit_of(RLIMIT_AS), limit_of(RLIMIT_DATA));
    size_stacks(memory);
    if (memory < SIZE_MAX) {
        /* Each thread's own heap would hold 64 MB of addresses. */
        mallopt(M_ARENA_MAX, (int)CLAMP(memory / MEGABYTE / 512, 1, 1024));
    }
}
