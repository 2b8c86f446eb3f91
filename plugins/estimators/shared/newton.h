/* The search for one measurement's posterior mode, by damped Gauss-Newton steps on finite
 * differences. It runs no model itself: it names the latents that it needs next, so that many
 * searches can share each batch of runs. */
#ifndef BOED_ESTIMATORS_NEWTON_H
#define BOED_ESTIMATORS_NEWTON_H

#include "slice.h"

typedef enum { NEWTON_TRYING, NEWTON_DIFFERENCING, NEWTON_DONE } NewtonStage;

/* All points are in the coordinates of `slice`, which the search never leaves. */
typedef struct {
    const boed_noise *noise;
    const double *correlation; /* Its factor, or NULL. */
    Slice slice;
    const double *observed;

    NewtonStage stage;
    size_t steps_left;
    double *point, log_posterior; /* The best so far, */
    boed_prediction *predictions; /* and the model there. */
    double *step, damping;        /* The next point to try is point + damping * step. */
    double *spacings;             /* Of the finite differences. */
    bool has_precision;
    double *precision; /* The factor of the posterior's. */
    double *scratch;
} Newton;

/* False if memory ran out. */
bool newton_init(Newton *newton, Arena *arena, const boed_noise *noise, size_t parameters);

/* Begins at `newton->point`, once that and the members above `stage` are set. */
void newton_start(Newton *newton, size_t steps);

/* How many runs it needs next, their latents, and their results. */
size_t newton_needs(const Newton *newton);
void newton_request(const Newton *newton, double *latents);
void newton_receive(Newton *newton, const boed_prediction *predictions);

/* Once `has_precision`: the log density of a latent in the slice, under the Gaussian at the mode
 * along it and the prior across it; and a latent drawn there from standard normal numbers. */
double newton_log_density(const Newton *newton, const double *latent);
void newton_draw(const Newton *newton, double *normals);

#endif
