#include "parallel_loop.h"

#include <math.h>

static const double WORTH_WAKING = 3e4; /* Nanoseconds of work that pay for waking threads. */
static const double ROUND = 5e7;        /* A thread's work between reports of progress. */

typedef struct {
    LoopBody body;
    void *context;
    size_t first;
} Round;

static void run_index(void *context, size_t index, size_t worker) {
    const Round *round = context;
    round->body(round->context, round->first + index, worker);
}

boed_status parallel_loop(const boed_host *host, size_t count, double cost, LoopBody body,
                          void *context) {
    const size_t workers = cost * (double)count < WORTH_WAKING ? 1 : host->threads;
    const size_t stride = workers * (size_t)ceil(ROUND / fmax(cost, 1));
    for (Round round = {body, context, 0}; round.first < count; round.first += stride) {
        if (round.first > 0) {
            host->progress(host, (double)round.first / (double)count);
        }
        const size_t left = count - round.first;
        host->parallel(left < stride ? left : stride, workers, run_index, &round);
        if (host->cancelled(host)) {
            return BOED_CANCELLED;
        }
    }
    return BOED_OK;
}
