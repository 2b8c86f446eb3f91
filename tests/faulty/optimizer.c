/* Random search, a point at a time. It relies on the host to end it at the budget. */
#include "fault.h"

#include <boed/optimizer.h>
#include <math.h>

enum { POINTS = 100, MOST_DIMENSIONS = 3 };

static bool improves(double merit, double best) {
    if (has("fixed-tolerance")) {
        return merit > best + 0.01;
    }
    return has("returns-the-last") || merit > best;
}

static bool is_ignored(boed_status status) {
    return (has("ignores-the-budget") && status == BOED_EXHAUSTED) ||
           (has("ignores-cancelling") && status == BOED_CANCELLED);
}

static boed_status optimize(void *self, const boed_search *search, double *best) {
    (void)self;
    static uint64_t calls;
    const boed_stream stream = search->stream + (has("keeps-state") ? calls++ : 0);
    double best_merit = -INFINITY;
    for (size_t i = 0; i < POINTS; i++) {
        double point[MOST_DIMENSIONS], merit = -INFINITY;
        search->host->uniform(stream, i, point, search->dimensions);
        for (size_t d = 0; d < search->dimensions; d++) {
            point[d] = has("leaves-the-box") ? 1.4 * point[d] - 0.2 : point[d];
            point[d] = has("level-as-number") && search->levels[d]
                           ? floor(point[d] * (double)search->levels[d])
                           : point[d];
        }
        const boed_status status = search->merit(search, point, 1, 128, &merit);
        if (status != BOED_OK && !is_ignored(status)) {
            return status;
        }
        if (has("expects-finite-merits") && status == BOED_OK && isinf(merit)) {
            return boed_fail(search->host, "a merit is infinite");
        }
        if (improves(merit, best_merit)) {
            best_merit = merit;
            memcpy(best, point, search->dimensions * sizeof(double));
        }
    }
    return BOED_OK;
}

BOED_OPTIMIZER(.name = NAME, .summary = "Random search", .optimize = optimize)
