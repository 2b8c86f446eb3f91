#include "runtime/stopwatch.h"

#include <math.h>
#include <sys/resource.h>
#include <time.h>

Stopwatch stopwatch_start(bool careful) {
    struct timespec time = {0};
    struct rusage usage = {0};
    const bool known = careful && clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time) == 0 &&
                       getrusage(RUSAGE_THREAD, &usage) == 0;
    return (Stopwatch){g_get_monotonic_time(),
                       known ? (double)time.tv_sec + (double)time.tv_nsec / 1e9 : NAN,
                       usage.ru_nvcsw};
}

double stopwatch_elapsed(const Stopwatch *self) {
    return (double)(g_get_monotonic_time() - self->began) / G_USEC_PER_SEC;
}

double stopwatch_busy(const Stopwatch *self) {
    const Stopwatch now = stopwatch_start(!isnan(self->processor_seconds));
    const double used = now.processor_seconds - self->processor_seconds;
    return fmin(stopwatch_elapsed(self), now.waits == self->waits ? used : NAN);
}
