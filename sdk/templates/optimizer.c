/* A boed optimizer: it searches the unit cube for the best design. See <boed/optimizer.h>.
 *
 * This one scores random points in a box around the best so far, and shrinks the box each round. */
#include <boed/optimizer.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { POINTS = 24 }; /* In each round. */

static const boed_option options[] = {
    {.name = "rounds",
     .type = BOED_INTEGER,
     .fallback = "10",
     .low = 1,
     .high = 1000,
     .help = "How many boxes to search"},
    {0},
};

/* As many as the budget allows in every round, since merits compare only at one count. */
static size_t choose_particles(const boed_search *search, size_t rounds) {
    size_t particles = search->max_particles;
    while (particles / 2 >= search->min_particles &&
           particles * POINTS * rounds > search->runs_left(search)) {
        particles /= 2;
    }
    return particles;
}

static void scatter(const boed_search *search, size_t round, const double *center, double *points) {
    const double reach = pow(0.6, (double)round);
    search->host->uniform(search->stream, round, points, POINTS * search->dimensions);
    for (size_t i = 0; i < POINTS * search->dimensions; i++) {
        const double middle = center[i % search->dimensions];
        const double low = fmax(middle - reach, 0), high = fmin(middle + reach, 1);
        points[i] = low + (high - low) * points[i];
    }
}

static boed_status optimize(void *self, const boed_search *search, double *best) {
    (void)self;
    const boed_host *host = search->host;
    const size_t width = search->dimensions, rounds = (size_t)host->number(host, "rounds");
    const size_t particles = choose_particles(search, rounds);
    double *points = malloc(POINTS * width * sizeof(double));
    if (!points) {
        return boed_fail(host, "out of memory");
    }
    double merits[POINTS], best_merit = -INFINITY;
    boed_status status = BOED_OK;
    for (size_t round = 0; status == BOED_OK && round < rounds; round++) {
        scatter(search, round, best, points);
        /* Never more than the budget has left, which may be too little for a whole round. */
        const size_t affordable = search->runs_left(search) / particles;
        const size_t count = affordable < POINTS ? affordable : POINTS;
        if (count == 0) {
            break;
        }
        status = search->merit(search, points, count, particles, merits);
        for (size_t i = 0; status == BOED_OK && i < count; i++) {
            if (merits[i] > best_merit) {
                best_merit = merits[i];
                memcpy(best, points + i * width, width * sizeof(double));
            }
        }
        search->trace(search, (double)round, 0, best, best_merit);
    }
    free(points);
    return status;
}

BOED_OPTIMIZER(.name = "@NAME@", .summary = "Random search in a shrinking box", .options = options,
               .optimize = optimize)
