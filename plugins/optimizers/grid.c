#include "halving.h"
#include "region.h"

#include <math.h>

enum { USUAL_POINTS = 21, USUAL_SIZE = 1000, LARGEST_SIZE = 1000000 };

static const boed_option options[] = {
    {.name = "points",
     .type = BOED_INTEGER,
     .low = 2,
     .high = LARGEST_SIZE,
     .help = "Values for each design variable; by default 21 or every level, or as many as keep "
             "the grid to 1000 designs"},
    {0},
};

/* Half of a budget goes to the first look at each design, and half to telling the best apart. */
static size_t affordable_size(const ScoredDesigns *scored) {
    return MAX(scored_designs_left(scored) / 2 / scored->search->min_particles, 2);
}

static size_t usual_points(const ScoredDesigns *scored) {
    const size_t size = MIN(USUAL_SIZE, affordable_size(scored));
    size_t points = USUAL_SIZE;
    while (points > 2 &&
           region_grid_size(scored->search, MIN(points, USUAL_POINTS), points) > (double)size) {
        points--;
    }
    return points;
}

static Design *best_of(ScoredDesigns *scored, GPtrArray *grid) {
    const boed_search *search = scored->search;
    const size_t size = affordable_size(scored);
    if (grid->len > size) {
        boed_warn(search->host, "grid",
                  "The budget covers only %zu of the %u designs to score. Raise --budget, or use "
                  "--optimizer multistart.",
                  size, grid->len);
    }
    g_autoptr(GPtrArray) designs = region_thin(scored, grid, size);
    const double each = (double)scored_designs_left(scored) / designs->len;
    const bool ample = each >= (double)search->max_particles;
    Design *winner =
        successive_halving(scored, designs, scored_designs_round(scored, ample ? each : each / 2));
    for (size_t i = 0; i < grid->len; i++) {
        const Design *design = design_at(grid, i);
        if (design->particles) {
            search->trace(search, 0, i, design->point, design->merit);
        }
    }
    return winner;
}

static boed_status optimize(void *self, const boed_search *search, double *best) {
    (void)self;
    const boed_host *host = search->host;
    g_auto(ScoredDesigns) scored = scored_designs_open(search);
    const double given = host->number(host, "points");
    const size_t discrete = isnan(given) ? usual_points(&scored) : (size_t)given;
    const size_t continuous = isnan(given) ? MIN(discrete, USUAL_POINTS) : discrete;
    const double size = region_grid_size(search, continuous, discrete);
    if (size > LARGEST_SIZE && !search->candidate_count) {
        return boed_refuse(host, "points",
                           "a grid of %zu points a variable has %.3g designs, and the most is %d; "
                           "use %s--optimizer multistart",
                           discrete, size, LARGEST_SIZE, discrete > 2 ? "fewer, or " : "");
    }
    g_autoptr(GPtrArray) grid = region_grid(&scored, continuous, discrete);
    if (grid->len == 0) {
        return boed_refuse(host, "points",
                           "no point of the grid satisfies the constraint; raise optimizer.points "
                           "above %zu, or use --optimizer multistart",
                           continuous);
    }
    return scored_designs_conclude(&scored, best_of(&scored, grid), best);
}

BOED_OPTIMIZER(.name = "grid", .summary = "Scores every design of a grid or a candidate list",
               .options = options, .optimize = optimize)
