/* Scores nine points along the first design variable. */
#include <boed/optimizer.h>
#include <math.h>

static boed_status optimize(void *self, const boed_search *search, double *best) {
    (void)self;
    if (search->dimensions != 1) {
        return boed_refuse(search->host, NULL, "old-optimizer takes one design variable");
    }
    double most = -INFINITY;
    for (int i = 0; i <= 8 && search->runs_left(search) >= search->max_particles; i++) {
        double point = i / 8.0, merit = 0;
        search->snap(search, &point);
        const boed_status status = search->merit(search, &point, 1, search->max_particles, &merit);
        if (status != BOED_OK) {
            return status;
        }
        search->trace(search, i, 0, &point, merit);
        if (merit > most && search->allowed(search, &point)) {
            most = merit;
            *best = point;
        }
    }
    return BOED_OK;
}

BOED_OPTIMIZER(.name = "old-optimizer", .summary = "A scan", .optimize = optimize)
