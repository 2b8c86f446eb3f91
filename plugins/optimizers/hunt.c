#include "hunt.h"

#include "projection.h"
#include "region.h"

#include <math.h>
#include <string.h>

enum {
    MOST_ROUNDS = 32,
    FEW_VARIABLES = 6, /* With more, each point takes longer to judge, so there are fewer rounds. */
    DRAWS = 1024,      /* In a round, after which it descends from the best of them */
    DESCENT_TRIES = 2048, /* with so many points. */
    MOST_LISTED = 200000,
};

/* Pushes a random point towards the faces and corners, where a small allowed region often lies:
 * all coordinates down, all up, or each to its nearer end. High powers reach the faces exactly. */
static void lean(double *point, size_t dimensions, size_t draw) {
    const double power = ldexp(1, (int)(draw / 4 % 12));
    for (size_t k = 0; draw % 4 != 0 && k < dimensions; k++) {
        const double depth = pow(fabs(2 * point[k] - 1), power);
        const bool down = draw % 4 == 1 || (draw % 4 == 2 && point[k] < 0.5);
        point[k] = down ? depth : 1 - depth;
    }
}

/* Lowers the violation by random moves of one or two variables, which grow while they pay. */
static bool descend(const boed_search *search, boed_stream stream, double *point, double least) {
    const size_t dimensions = search->dimensions;
    g_autofree double *trial = g_new(double, dimensions);
    double step = 0.1;
    for (size_t i = 0; i < DESCENT_TRIES + 64 * dimensions && least > 0; i++) {
        double draws[4];
        search->host->uniform(stream, i, draws, G_N_ELEMENTS(draws));
        memcpy(trial, point, dimensions * sizeof(double));
        for (size_t moved = 0; moved <= i % 2; moved++) {
            const size_t k = (size_t)(draws[moved] * (double)dimensions);
            const double level = search->levels[k] ? 1.5 / (double)search->levels[k] : 0;
            trial[k] = clamp_unit(trial[k] + (2 * draws[2 + moved] - 1) * fmax(step, level));
        }
        const double violation = search->violation(search, trial);
        step = violation < least ? fmin(2 * step, 1) : step < 1e-12 ? 0.1 : 0.9 * step;
        if (violation <= least) {
            least = violation;
            memcpy(point, trial, dimensions * sizeof(double));
        }
    }
    return least == 0;
}

static bool try_round(const boed_search *search, boed_stream stream, double *point) {
    const size_t dimensions = search->dimensions;
    g_autofree double *trial = g_new(double, dimensions);
    double least = INFINITY;
    for (size_t draw = 0; draw < DRAWS && least > 0; draw++) {
        search->host->uniform(stream, draw, trial, dimensions);
        lean(trial, dimensions, draw);
        if (draw % 256 == 0) {
            shed_until_allowed(search, boed_substream(stream, draw + 1), SIZE_MAX, trial);
        }
        const double violation = search->violation(search, trial);
        if (draw == 0 || violation < least) {
            least = violation;
            memcpy(point, trial, dimensions * sizeof(double));
        }
    }
    return descend(search, boed_substream(stream, 0), point, least);
}

bool hunt_allowed(const boed_search *search, double *point) {
    const double size = region_grid_size(search, SIZE_MAX, SIZE_MAX);
    const double crowding = (double)search->dimensions / FEW_VARIABLES;
    const size_t most = (size_t)fmax(MOST_ROUNDS / fmax(crowding * crowding, 1), 2);
    const size_t rounds = size <= DRAWS ? 0 : size <= MOST_LISTED ? 1 : most;
    for (size_t round = 0; round < rounds; round++) {
        if (try_round(search, boed_substream(search->stream, round), point)) {
            return true;
        }
    }
    for (size_t i = 0; size <= MOST_LISTED && i < (size_t)size; i++) {
        region_grid_point(search, SIZE_MAX, SIZE_MAX, i, point);
        if (search->allowed(search, point)) {
            return true;
        }
    }
    return false;
}
